"""A mesh, and what is proven of it."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._bounds import Ball, Box, from_cut

Point = tuple[float, float, float]


class Source(Protocol):
    _scene: _native.Scene


class Doubt(NamedTuple):
    """A box within which something is not proven."""

    #: `topology` or `distance`; or, of a file, `rounding` or `thin parts`.
    claim: str
    min: Point
    max: Point


@dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """What `mesh` made. With nothing `unproven`, it is isotopic to the surface, and near it."""

    #: N x 3.
    vertices: NDArray[np.float64]
    #: N x 3, of unit length; or `None` if sheets meet in a crease or a singular curve.
    normals: NDArray[np.float64] | None
    #: T x 3 indices, anticlockwise from where the formula is positive, or from outside a solid.
    triangles: NDArray[np.uint32]
    #: L x 2: the edges that border on no triangle.
    lines: NDArray[np.uint32]
    #: The vertices that are on no edge.
    points: NDArray[np.uint32]
    components: int
    euler_characteristic: int
    tolerance: float
    #: Between the mesh and the surface, both ways. `None` if that is in doubt, or it was thickened.
    distance_bound: float | None
    unproven: tuple[Doubt, ...]
    #: For each surface, what it was cut to, if it has neither bounds nor an end.
    cuts: tuple[Ball | Box | None, ...]
    #: If it was thickened, how many sealed cavities that made.
    cavities: int | None
    #: What lengths were multiplied by, to give it its `size_mm`.
    scale: float
    #: Whether a constant, or a tilt against a cut, was rounded. What is proven is then of that.
    rounded_constants: bool
    #: What it was made from, so that a pickled copy can make its files too.
    _recipe: tuple[Source, dict[str, object]]
    _made: _native.Mesh | None

    def __post_init__(self) -> None:
        for array in (self.vertices, self.normals, self.triangles, self.lines, self.points):
            if array is not None:
                array.flags.writeable = False

    def save(
        self,
        file: str | PathLike[str] | BinaryIO,
        format: Literal["stl", "obj", "ply", "glb", "3mf"] | None = None,
        *,
        two_sided: bool = False,
    ) -> tuple[Doubt, ...]:
        """Writes it to a path, whose ending gives the format, or to an open binary file.

        Args:
            two_sided: In a GLB, gives every triangle again, reversed and in the back's colour.

        Returns:
            What the format loses: thin parts, or digits. That also gives a `RuntimeWarning`.
        """
        ending = Path(file).suffix[1:].lower() if isinstance(file, str | PathLike) else ""
        made = self._made or _native.Mesh(self._recipe[0]._scene, self._recipe[1], math.inf)
        contents, places = made.encode(format or ending, two_sided)
        if isinstance(file, str | PathLike):
            Path(file).write_bytes(contents)
        else:
            file.write(contents)
        return doubts(places, "in this format")

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_made": None}

    def __repr__(self) -> str:
        return f"<Mesh of {len(self.triangles)} triangles>"


def make(source: Source, options: dict[str, object], timeout: float) -> Mesh:
    made = _native.Mesh(source._scene, options, timeout)
    fields = made.fields()
    for name, width in (("vertices", 3), ("normals", 3), ("triangles", 3), ("lines", 2)):
        fields[name] = None if fields[name] is None else fields[name].reshape(-1, width)
    fields["unproven"] = doubts(fields["unproven"], "of the mesh", depth=4)
    fields["cuts"] = tuple(cut and from_cut(*cut) for cut in fields["cuts"])
    return Mesh(**fields, _recipe=(source, options), _made=made)


def doubts(
    places: Iterable[tuple[str, Point, Point]], where: str, depth: int = 3
) -> tuple[Doubt, ...]:
    """Warns of them, if there are any."""
    found = tuple(Doubt(*place) for place in places)
    if found:
        claims = ", ".join(sorted({doubt.claim for doubt in found}))
        message = f"not proven {where}, in {len(found)} places: {claims}"
        warnings.warn(message, RuntimeWarning, stacklevel=depth)
    return found
