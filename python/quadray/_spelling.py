"""Python's numbers and SymPy's expressions, spelt in the formula language."""

import math
import sys
from collections.abc import Collection, Mapping
from decimal import Decimal
from numbers import Integral, Rational
from typing import Any, Protocol, SupportsFloat, TypeAlias

import numpy as np


class Symbolic(Protocol):
    """A SymPy expression, equation or `Poly`."""

    @property
    def free_symbols(self) -> Any: ...


class Convertible(Protocol):
    """What can make itself a SymPy expression, as Sage's can."""

    def _sympy_(self) -> Any: ...


Formula: TypeAlias = str | Symbolic | Convertible
Constant: TypeAlias = Formula | SupportsFloat
Parameters: TypeAlias = Mapping[Any, Constant]


def spell_formula(formula: object, names: Collection[str]) -> str:
    """Text stays as it is. An expression may use only the symbols with these names."""
    if isinstance(formula, str):
        return formula
    if (expression := as_sympy(formula)) is not None:
        from ._sympy import spell

        return spell(expression, names)
    raise TypeError(f"a formula is a string or a SymPy expression, not {type(formula).__name__}")


def spell_constant(value: object, what: str, names: Collection[str] = ()) -> str:
    """A float means the shortest decimal that rounds to it, so `0.1` is 1/10."""
    if isinstance(value, str) or as_sympy(value) is not None:
        return spell_formula(value, names)
    if isinstance(value, Integral):
        return digits(int(value))
    if isinstance(value, Rational):
        return f"{digits(int(value.numerator))}/{digits(int(value.denominator))}"
    if isinstance(value, Decimal) and value.is_finite():
        return str(value)
    if isinstance(value, float) and math.isfinite(value):
        return repr(float(value))
    if isinstance(value, np.floating) and np.isfinite(value):
        return np.format_float_scientific(value, trim="-")
    if isinstance(value, Decimal | float | np.floating):
        raise ValueError(f"{what} must be finite, not {value}")  # noqa: TRY004
    raise TypeError(f"{what} must be a real number or a formula, not {type(value).__name__}")


def spell_parameters(parameters: Parameters | None) -> dict[str, str]:
    """A key is a name or a symbol. A value may use the other parameters."""
    if parameters is None:
        return {}
    if not isinstance(parameters, Mapping):
        raise TypeError(f"parameters must be a mapping, not {type(parameters).__name__}")
    named = {str(getattr(key, "name", key)): value for key, value in parameters.items()}
    return {
        name: spell_constant(value, f"the parameter `{name}`", named)
        for name, value in named.items()
    }


def digits(integer: int) -> str:
    """Unlike `str`, this has no limit on the length."""
    return str(Decimal(integer))


def as_sympy(value: object) -> Any:
    """The value as a SymPy object, or `None`. Whoever holds one has imported SymPy already."""
    if "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic):
        return value
    convert = getattr(value, "_sympy_", None)
    return None if convert is None else convert()
