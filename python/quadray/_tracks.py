"""The answers about the cells that rays pass through."""

from dataclasses import dataclass
from enum import IntEnum
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray


class SegmentKind(IntEnum):
    """What holds a stretch of a ray: the values of `Tracks.kind`."""

    CELL = 0
    GAP = 1
    OVERLAP = 2


class Boundary(IntEnum):
    """The boundary condition of a model's surface: the values of `Exits.boundary`."""

    NONE = 0
    VACUUM = 1
    REFLECTIVE = 2
    PERIODIC = 3
    WHITE = 4


@dataclass(frozen=True, eq=False)
class Tracks:
    """One row for each stretch of positive length, by ray and then in their proven order."""

    #: The ray's index in the flattened batch.
    ray: NDArray[np.int64]
    #: A `SegmentKind`. An overlap has a row for each of its cells.
    kind: NDArray[np.uint8]
    #: The solid's place among the solids, or the id of a model's innermost cell; -1 in a gap.
    cell: NDArray[np.int32]
    t_in: NDArray[np.float64]
    t_out: NDArray[np.float64]
    #: Each end is within this of the true one.
    error: NDArray[np.float64]

    #: The type of `to_records`, and of the `.npy` files that `quadray track` writes.
    RECORD: ClassVar[np.dtype[np.void]] = np.dtype(
        [("ray", "i8"), ("kind", "u1"), ("cell", "i4"), ("t_in", "f8"), ("t_out", "f8")]
    )

    def __len__(self) -> int:
        return len(self.ray)

    @property
    def length(self) -> NDArray[np.float64]:
        """`t_out - t_in`, which is a distance if the directions are unit vectors."""
        return self.t_out - self.t_in

    def to_records(self) -> NDArray[np.void]:
        """The same rows as one structured array."""
        records = np.empty(len(self), self.RECORD)
        for name in ("ray", "kind", "cell", "t_in", "t_out"):
            records[name] = getattr(self, name)
        return records


@dataclass(frozen=True, eq=False)
class Exits:
    """Where each track leaves its last cell. Each array has the shape of the batch."""

    #: That cell, as in `Tracks`; -1 if the ray meets none, or never leaves.
    cell: NDArray[np.int32]
    #: `inf` in that case.
    t: NDArray[np.float64]
    #: A point there that is proven to be inside the cell. NaN if the cell is too thin for one.
    point: NDArray[np.float64]
    #: The unit normal out of the cell. Zero if the ray ends at its `tmax`.
    normal: NDArray[np.float64]
    #: A `Boundary`.
    boundary: NDArray[np.uint8]
