"""The region that a surface is cut to."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import SupportsFloat, TypeAlias

from ._spelling import spell_constant

#: A float if one spells the number, as `0.3` does 3/10.
Number: TypeAlias = float | Fraction
Vector: TypeAlias = tuple[Number, Number, Number]


@dataclass(frozen=True, init=False)
class Ball:
    """The points no further than `radius` from `center`.

    A radius of `0.3` means 3/10, and an integer, a `Fraction` or a `Decimal` is exact too.
    """

    radius: Number
    center: Vector

    def __init__(self, radius: SupportsFloat, center: Iterable[SupportsFloat] = (0, 0, 0)) -> None:
        object.__setattr__(self, "radius", number(radius))
        object.__setattr__(self, "center", vector(center, "center"))


@dataclass(frozen=True, init=False)
class Box:
    """The points from `min` to `max` on every axis, the faces included."""

    min: Vector
    max: Vector

    def __init__(self, min: Iterable[SupportsFloat], max: Iterable[SupportsFloat]) -> None:
        object.__setattr__(self, "min", vector(min, "min"))
        object.__setattr__(self, "max", vector(max, "max"))


#: A number is the radius of a ball about the origin.
Bounds: TypeAlias = Ball | Box | SupportsFloat

#: A centre and a radius, or two corners: the form that pickles hold.
Region: TypeAlias = tuple[Vector, Number | Vector]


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


def from_cut(start: list[float], extent: list[float]) -> Ball | Box:
    """From a centre and a radius, or two corners, as the library gives them."""
    return Ball(extent[0], start) if len(extent) == 1 else Box(start, extent)


def spell_region(region: Region) -> tuple[tuple[str, ...], str | tuple[str, ...]]:
    def spell(value: Number) -> str:
        return spell_constant(value, "bad bounds: a number")

    start, extent = region
    spelt = tuple(map(spell, extent)) if isinstance(extent, tuple) else spell(extent)
    return tuple(map(spell, start)), spelt


def number(value: SupportsFloat) -> Number:
    rounded = float(value)
    if not math.isfinite(rounded):
        return rounded
    exact = Fraction(repr(rounded))
    if isinstance(value, Rational):
        exact = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, Decimal | str):
        exact = Fraction(value)
    return rounded if exact == Fraction(repr(rounded)) else exact


def vector(coordinates: Iterable[SupportsFloat], name: str) -> Vector:
    match [number(coordinate) for coordinate in coordinates]:
        case [x, y, z]:
            return x, y, z
        case other:
            raise ValueError(f"bad bounds: {name} has {len(other)} coordinates, not 3")
