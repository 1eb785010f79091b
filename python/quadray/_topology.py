"""The exact shape of a surface. The names are those of `quadray topology --json`."""

from dataclasses import dataclass, field
from typing import TypeAlias

from . import _native

Point: TypeAlias = tuple[float, float, float]


@dataclass(frozen=True)
class Arrangement:
    """The size of the minimal (n,k)-arrangement of the xy-plane."""

    vertices: int
    edges: int
    faces: int


@dataclass(frozen=True)
class Cell:
    """A connected piece of the surface: a point, a curve without ends, or a patch without rim."""

    dimension: int
    #: One of its points, each coordinate right to an ulp.
    sample: Point
    #: The indices of the other cells in its closure.
    boundary: tuple[int, ...]
    #: Its index in `Topology.component_details`.
    component: int


@dataclass(frozen=True)
class Component:
    """A connected component. It has a `genus` if it is compact and smooth."""

    dimension: int
    euler_characteristic: int
    compact: bool
    smooth: bool
    genus: int | None


@dataclass(frozen=True)
class Topology:
    """A surface in all of space, cut into cells, and what follows from them."""

    #: The number of connected components.
    components: int
    #: With compact support: a plane has 1, and a line -1.
    euler_characteristic: int
    #: The isolated points of the real singular locus.
    singular_points: tuple[Point, ...]
    #: Whether the gradient vanishes along some real curve of the surface.
    singular_curves: bool
    #: Whether a constant such as `pi` was rounded. All this is true of the rounded surface.
    rounded_constants: bool
    arrangement: Arrangement
    component_details: tuple[Component, ...]
    #: Disjoint cells whose union is the surface, by ascending dimension.
    cells: tuple[Cell, ...] = field(repr=False)
    #: Whether some surface has bounds. All this is true of it uncut, in all of space.
    bounds_ignored: bool = False


@dataclass(frozen=True)
class Singularities:
    """The real singular points of a surface. The names are those of `quadray singular --json`."""

    #: The isolated points of the real singular locus, each coordinate right to an ulp.
    singular_points: tuple[Point, ...]
    #: For each of them, whether it is an ordinary double point.
    is_node: tuple[bool, ...] = field(repr=False)
    #: How many are.
    nodes: int
    #: The number of isolated real singular points at infinity.
    at_infinity: int
    #: Whether the gradient vanishes along some real curve of the surface.
    singular_curves: bool
    #: Whether a constant such as `pi` was rounded. All this is true of the rounded surface.
    rounded_constants: bool


def find_singularities(scene: _native.Scene, timeout: float) -> Singularities:
    found = _native.singular(scene, timeout)
    return Singularities(
        singular_points=tuple(found["singular_points"]),
        is_node=tuple(found["is_node"]),
        nodes=sum(found["is_node"]),
        at_infinity=found["at_infinity"],
        singular_curves=found["singular_curves"],
        rounded_constants=found["rounded_constants"],
    )


def analyse(scene: _native.Scene, simply_connected: bool, timeout: float) -> Topology:
    found = _native.topology(scene, simply_connected, timeout)
    return Topology(
        components=len(found["components"]),
        euler_characteristic=found["euler_characteristic"],
        singular_points=tuple(found["singular_points"]),
        singular_curves=found["singular_curves"],
        rounded_constants=found["rounded_constants"],
        bounds_ignored=found["bounds_ignored"],
        arrangement=Arrangement(*found["arrangement"]),
        component_details=tuple(Component(*fields) for fields in found["components"]),
        cells=tuple(
            Cell(dimension, sample, tuple(boundary), component)
            for dimension, sample, boundary, component in found["cells"]
        ),
    )
