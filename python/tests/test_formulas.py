"""Surfaces from text, from Python's numbers and from SymPy."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from support import EAST, SPHERE, assert_same, random_rays, run_python
from sympy.abc import a, x, y, z

from quadray import Ball, Box, Kind, Surface


def is_exactly(value: object, text: str) -> bool:
    """Whether the line `y = z` lies in the plane `y = (value - text + 1) z`."""
    plane = Surface(f"y = (a - ({text}) + 1) z", {"a": value})
    return plane.cast([0, 1, 1], EAST).kind == Kind.CONTAINED


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.1, "1/10"),
        (0.1 + 0.2, "0.30000000000000004"),
        (-1e-300, "-1/10^300"),
        (np.float64(0.1), "1/10"),
        (np.float32(0.1), "1/10"),
        (np.int8(-7), "-7"),
        pytest.param(10**5000 + 1, "10^5000 + 1", id="long"),
        (Fraction(-1, 3), "-1/3"),
        (Decimal("1.000000000000000000001E+3"), "1000 + 1/10^18"),
        ("1 + sqrt(5)", "sqrt(5) + 1"),
        (sympy.Rational(-1, 3), "-1/3"),
        (sympy.Float(0.1), "1/10"),
        (sympy.Float(0.1 + 0.2), "0.30000000000000004"),
        (sympy.Float("0.1000000000000000000000001"), "1/10 + 1/10^25"),
        (sympy.Float("1e-400"), "1/10^400"),
        (sympy.Float("1e400"), "10^400"),
        (sympy.sqrt(8), "2 sqrt(2)"),
        (1 / (1 + sympy.cbrt(2)), "1/(1 + cbrt(2))"),
        (2 ** sympy.Rational(2, 3) / 7, "2^(2/3)/7"),
        (1 / sympy.GoldenRatio, "2/(1 + sqrt(5))"),
        (sympy.CRootOf(a**3 - 3 * a + 1, 2), "2cos(2pi/9)"),
        (sympy.AlgebraicNumber(sympy.sqrt(2), [3, 1]), "1 + sqrt(18)"),
        (
            sympy.cos(sympy.pi / 7) * sympy.sec(sympy.pi / 7) * sympy.cot(sympy.pi / 7),
            "tan(5pi/14)",
        ),
        (sympy.E + sympy.pi + sympy.cos(1), "exp(1) + pi + cos(1)"),
    ],
)
def test_a_number_means_what_it_spells(value: object, text: str) -> None:
    assert is_exactly(value, text)
    assert not is_exactly(value, f"{text} + 1e-500")


R2 = x**2 + y**2 + z**2


@pytest.mark.parametrize(
    "formula",
    [
        (R2 + 3) ** 2 - 16 * (x**2 + y**2),
        sympy.expand((R2 + 3) ** 2 / 7 - (x**2 + y**2) * 16 / 7),
        sympy.Eq((R2 + 3) ** 2, 16 * (x**2 + y**2)),
        sympy.Poly((R2 + 3) ** 2 - 16 * (x**2 + y**2), z, x),
        ((R2 + 3) ** 2 / 10 - 1.6 * (x**2 + y**2)).subs(x, sympy.Dummy("x", real=True)),
    ],
)
def test_sympy_gives_the_same_surface(torus: Surface, formula: sympy.Basic) -> None:
    rays = random_rays(50)
    assert_same(Surface(formula).cast(*rays, backend="exact"), torus.cast(*rays, backend="exact"))


def test_parameters_may_be_symbols_and_use_each_other() -> None:
    b = sympy.Symbol("b")
    plane = Surface(x / (2 * a) - b, {a: 3, b: a**-2 * 18})
    assert plane.cast([0, 0, 0], EAST, backend="exact").t == 12


def test_an_object_may_convert_itself() -> None:
    class Foreign:
        def _sympy_(self) -> sympy.Basic:
            return x - 5

    assert Surface(Foreign()).cast([0, 0, 0], EAST, backend="exact").t == 5


def test_rounded_constants_are_told_from_exact_ones() -> None:
    assert Surface(x - sympy.pi).topology().rounded_constants
    assert Surface(x - sympy.pi).rounded_constants
    assert Surface(sympy.expand((x - sympy.sqrt(5) * y) ** 2)).degree == 1
    assert not Surface(x - sympy.sqrt(5)).rounded_constants
    assert not Surface(x - 0.1).topology().rounded_constants


def test_sympy_is_not_imported_for_text() -> None:
    program = """
        import sys, quadray
        quadray.Surface("x - a", {"a": 0.5}), quadray.roots([-1, 2])
        print("sympy" in sys.modules)
    """
    assert run_python(program) == "False\n"


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("x^2 - raduis", r"line 1, column 7: unknown name `raduis`\n.*\n +\^{6}"),
        ("x - x", "zero"),
        ("(x+y+z+1)^9999", "over the limit of 128"),
        (sympy.Symbol("xy") - 1, "the symbol `xy` is none of x, y, z"),
        (x + sympy.I, "`I` cannot be part of a formula"),
        (x + sympy.oo, "`oo` cannot be part of a formula"),
        (sympy.Function("y")(x), r"`y\(x\)` cannot be part of a formula"),
        (x > 1, "`x > 1` cannot be part of a formula"),
        (sympy.Eq(x, x), "`True` cannot be part of a formula"),
        (sympy.Poly(x**2 + 1, modulus=5), r"over GF\(5\)"),
        (sympy.sin(x), "constant"),
        (2**x + y, "constant"),
    ],
)
def test_bad_formulas_are_refused(formula: object, message: str) -> None:
    with pytest.raises(ValueError, match=message):
        Surface(formula)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"formula": None}, TypeError, "a formula is a string or a SymPy expression"),
        ({"parameters": {"a": np.nan}}, ValueError, "the parameter `a` must be finite"),
        ({"parameters": {"a": 1j}}, TypeError, "the parameter `a` must be a real number"),
        ({"parameters": {"x": 1}}, ValueError, "it is a coordinate"),
        ({"parameters": [1]}, TypeError, "parameters must be a mapping"),
        ({"bounds": -1}, ValueError, "the radius must be a finite number above 0, not -1"),
        ({"bounds": Box((0, 2, 0), (1, 1, 1))}, ValueError, r"in y, min \(2\) is greater"),
        ({"bounds": (0, 1)}, TypeError, "bounds must be quadray.Ball"),
        ({"bounds": np.eye(2, 3)}, TypeError, "bounds must be quadray.Ball"),
    ],
)
def test_bad_options_are_refused(
    options: dict[str, object], error: type[Exception], message: str
) -> None:
    with pytest.raises(error, match=message):
        Surface(**{"formula": SPHERE, **options})


def test_a_surface_tells_what_it_is() -> None:
    surface = Surface("(x^2 + y - a)^3", {"a": Fraction(1, 3)}, 2)
    assert (surface.degree, surface.parameters, surface.bounds) == (2, {"a": "1/3"}, Ball(2))
    assert repr(surface) == (
        "Surface('(x^2 + y - a)^3', parameters={'a': '1/3'}, "
        "bounds=Ball(radius=2.0, center=(0.0, 0.0, 0.0)))"
    )
