"""Real roots of polynomials in one variable."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._spelling import (
    Constant,
    Formula,
    Parameters,
    as_sympy,
    spell_constant,
    spell_formula,
    spell_parameters,
)

#: A formula in one variable, or coefficients from the constant one up.
Polynomial: TypeAlias = Formula | Sequence[Constant] | NDArray[Any]

VARIABLES = ("t", "s", "u", "x", "y", "z")


class RootInterval(NamedTuple):
    """A closed interval, rounded outward. Unless it is `proven` to hold a root, it only may."""

    lo: Decimal
    hi: Decimal
    proven: bool


@dataclass(frozen=True)
class Roots:
    """Disjoint, ascending intervals that hold every root. Iterating or indexing gives them."""

    intervals: tuple[RootInterval, ...]
    #: The clipping steps taken in all.
    steps: int
    #: The interval that was searched. Its ends may be infinite.
    interval: tuple[Decimal, ...] = ()
    #: For each proven interval, its real roots counted with their multiplicities; else `None`.
    multiplicities: tuple[int | None, ...] = ()
    #: Whether a constant such as `pi` was rounded. Algebraic ones are exact.
    rounded_constants: bool = False

    def __len__(self) -> int:
        return len(self.intervals)

    def __iter__(self) -> Iterator[RootInterval]:
        return iter(self.intervals)

    def __getitem__(self, index: int) -> RootInterval:
        return self.intervals[index]


@dataclass(frozen=True)
class CommonRoot:
    """The least change that gives polynomials a common root, which may be `inf`.

    To each input, add its perturbation times the Chebyshev polynomial of `chebyshev_degree`,
    mapped onto the interval.
    """

    root: float
    norm: float
    perturbations: tuple[float, ...]
    relative_perturbations: tuple[float, ...]
    chebyshev_degree: int
    #: Whether a constant such as `pi` was rounded. Algebraic ones are exact.
    rounded_constants: bool = False


def roots(
    polynomial: Polynomial,
    interval: Iterable[Constant] | None = None,
    *,
    tolerance: Constant = 1e-12,
    method: Literal["quadclip", "bezclip", "slefe", "exact"] | None = None,
    parameters: Parameters | None = None,
    bernstein: bool = False,
) -> Roots:
    """Encloses all real roots, or those in a closed interval, each to within `tolerance`.

    The polynomial is a formula or a SymPy expression in one variable, or a list of coefficients:
    from the constant one up, or with `bernstein` in that basis over the interval, which is then
    (0, 1) by default. Each distinct root gets a proven interval of its own, unless a clipping
    `method` is asked for.

    >>> [_, (lo, hi, proven)] = roots("t^2 - 2", tolerance="1e-40")
    >>> str(lo)[:32], proven
    ('1.414213562373095048801688724209', True)
    >>> roots("(x + 7)(x - 3)^3").multiplicities
    (1, 3)
    """
    if interval is None:
        interval = (0, 1) if bernstein else (-math.inf, math.inf)
    found, steps, searched, rounded = _native.roots(
        source(polynomial, spell_parameters(parameters), bernstein),
        spell_interval(interval),
        spell_constant(tolerance, "the tolerance"),
        method,
    )
    intervals = (RootInterval(Decimal(lo), Decimal(hi), n is not None) for lo, hi, n in found)
    multiplicities = tuple(multiplicity for _, _, multiplicity in found)
    return Roots(tuple(intervals), steps, tuple(map(Decimal, searched)), multiplicities, rounded)


def common_root(
    polynomials: Iterable[Polynomial],
    interval: Iterable[Constant] = (0, 1),
    *,
    relative: bool = False,
    parameters: Parameters | None = None,
    bernstein: bool = False,
) -> CommonRoot:
    """The change, least over the interval, that lets two or more polynomials share a real root.

    They are given as for `roots`. With `relative`, each is first divided by its greatest size on
    the interval.

    >>> common_root(["t - 0.4", "t - 0.6"]).perturbations
    (-0.1, 0.1)
    """
    if isinstance(polynomials, str):
        raise TypeError("a common root takes a list of polynomials, not one string")
    named = spell_parameters(parameters)
    sources = [source(polynomial, named, bernstein) for polynomial in polynomials]
    root, norm, changes, shares, degree, rounded = _native.common_root(
        sources, spell_interval(interval), bool(relative)
    )
    return CommonRoot(root, norm, tuple(changes), tuple(shares), degree, rounded)


def source(
    polynomial: Polynomial, parameters: dict[str, str], bernstein: bool
) -> "_native._Polynomial":
    if isinstance(polynomial, list | tuple | np.ndarray):
        return [spell_constant(each, "a coefficient") for each in polynomial], bool(bernstein)
    if bernstein:
        raise ValueError("bernstein=True takes a list of coefficients, not a formula")
    if (expression := as_sympy(polynomial)) is not None:
        polynomial = with_known_variable(expression, parameters)
    return spell_formula(polynomial, [*VARIABLES, *parameters]), list(parameters.items())


def with_known_variable(expression: Any, parameters: dict[str, str]) -> Any:
    """As text, a symbol's name might read as a product or a constant, so a lone one becomes `x`."""
    match [symbol for symbol in expression.free_symbols if symbol.name not in parameters]:
        case [variable] if variable.name not in VARIABLES:
            return expression.subs(variable, type(variable)("x"))
        case _:
            return expression


def spell_interval(interval: Iterable[Constant]) -> str:
    def spell(end: object) -> str:
        if end in (-math.inf, math.inf):
            return "inf" if end == math.inf else "-inf"
        return spell_constant(end, "an end of the interval")

    return interval if isinstance(interval, str) else ",".join(map(spell, interval))
