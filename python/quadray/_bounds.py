"""The region that a surface is cut to."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import SupportsFloat, TypeAlias

Point: TypeAlias = tuple[float, float, float]


@dataclass(frozen=True, init=False)
class Ball:
    """The points no further than `radius` from `center`. A radius of `0.3` means 3/10."""

    radius: float
    center: Point

    def __init__(self, radius: SupportsFloat, center: Iterable[SupportsFloat] = (0, 0, 0)) -> None:
        object.__setattr__(self, "radius", float(radius))
        object.__setattr__(self, "center", point(center, "center"))


@dataclass(frozen=True, init=False)
class Box:
    """The points from `min` to `max` on every axis, the faces included."""

    min: Point
    max: Point

    def __init__(self, min: Iterable[SupportsFloat], max: Iterable[SupportsFloat]) -> None:
        object.__setattr__(self, "min", point(min, "min"))
        object.__setattr__(self, "max", point(max, "max"))


#: A number is the radius of a ball about the origin.
Bounds: TypeAlias = Ball | Box | SupportsFloat

#: A centre and a radius, or two corners: the form that pickles hold and the native module takes.
Region: TypeAlias = tuple[Point, float | Point]


def to_region(bounds: Bounds) -> Region:
    if isinstance(bounds, Box):
        return bounds.min, bounds.max
    if isinstance(bounds, Ball):
        return bounds.center, bounds.radius
    if isinstance(bounds, SupportsFloat) and getattr(bounds, "ndim", 0) == 0:
        return to_region(Ball(bounds))
    raise TypeError(
        "bounds must be quadray.Ball(radius, center), quadray.Box(min, max) or a radius, "
        f"not {type(bounds).__name__}"
    )


def from_region(region: Region) -> Ball | Box:
    start, extent = region
    return Box(start, extent) if isinstance(extent, tuple) else Ball(extent, start)


def point(coordinates: Iterable[SupportsFloat], name: str) -> Point:
    match [float(coordinate) for coordinate in coordinates]:
        case [x, y, z]:
            return x, y, z
        case other:
            raise ValueError(f"bad bounds: {name} has {len(other)} coordinates, not 3")
