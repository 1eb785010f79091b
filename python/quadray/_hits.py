"""The answers to a batch of rays."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray


class Kind(IntEnum):
    """How a ray meets a surface: the values of `Hits.kind`."""

    MISS = 0
    HIT = 1
    CONTAINED = 2


@dataclass(frozen=True, eq=False)
class Hits:
    """Proven answers, as one array for each field.

    For the queries `first` and `any`, each has the shape of the batch. For `all`, each is flat,
    with an entry for each distinct root of each ray, ascending, or one miss. `any` fills in only
    `ray` and `kind`; the rest are NaN, 0 or -1.
    """

    #: The ray's index in the flattened batch.
    ray: NDArray[np.int64]
    #: A `Kind`.
    kind: NDArray[np.uint8]
    #: The root: `inf` on a miss, and for a contained ray where its range within the bounds starts.
    t: NDArray[np.float64]
    #: The true root is in `[t_lo, t_hi]`, which is no wider than the tolerance or 4 ulp of `t`.
    t_lo: NDArray[np.float64]
    t_hi: NDArray[np.float64]
    #: The root's order along the ray: 1 for a crossing, 2 for a plain touch, 0 if there is none.
    multiplicity: NDArray[np.int32]
    #: The unit gradient, along a last axis of 3. Zero where it vanishes, and on a miss.
    normal: NDArray[np.float64]
    #: Which of a scene's surfaces was met, from 0; -1 on a miss.
    surface: NDArray[np.int32]

    #: The type of `to_records`, and of the `.npy` files that `quadray cast` writes.
    RECORD: ClassVar[np.dtype[np.void]] = np.dtype(
        [("ray", "i8"), ("kind", "u1"), ("t", "f8"), ("t_lo", "f8"), ("t_hi", "f8")]
        + [("multiplicity", "i4"), ("nx", "f8"), ("ny", "f8"), ("nz", "f8"), ("surface", "i4")]
    )

    def __len__(self) -> int:
        return len(self.kind)

    def to_records(self) -> NDArray[np.void]:
        """The same answers as one structured array."""
        records = np.empty(self.kind.shape, self.RECORD)
        for name in ("ray", "kind", "t", "t_lo", "t_hi", "multiplicity", "surface"):
            records[name] = getattr(self, name)
        for axis, name in enumerate(("nx", "ny", "nz")):
            records[name] = self.normal[..., axis]
        return records


def from_columns(columns: Sequence[NDArray[Any]], shape: tuple[int, ...]) -> Hits:
    ray, kind, t, t_lo, t_hi, multiplicity, normal, surface = columns
    return Hits(
        ray.reshape(shape),
        kind.reshape(shape),
        t.reshape(shape),
        t_lo.reshape(shape),
        t_hi.reshape(shape),
        multiplicity.reshape(shape),
        normal.reshape(*shape, 3),
        surface.reshape(shape),
    )


def from_kinds(ray: NDArray[np.int64], kinds: NDArray[np.uint8], shape: tuple[int, ...]) -> Hits:
    """The fields that are not filled in are views of one value, and take no memory."""
    unknown, zero = np.broadcast_to(np.nan, shape), np.broadcast_to(np.int32(0), shape)
    normal = np.broadcast_to(np.nan, (*shape, 3))
    nowhere = np.broadcast_to(np.int32(-1), shape)
    ray, kinds = ray.reshape(shape), kinds.reshape(shape)
    return Hits(ray, kinds, unknown, unknown, unknown, zero, normal, nowhere)
