"""The root finders."""

from fractions import Fraction

import numpy as np
import pytest
from sympy import Symbol, oo
from sympy.abc import a, t

from quadray import common_root, roots


@pytest.mark.parametrize("method", ["quadclip", "bezclip", "slefe", "exact"])
def test_each_method_encloses_each_root(method: str) -> None:
    found = roots("(t - 0.2)(t - 0.7)^2 (t + 1)", (0, 1), method=method)
    for interval, root in zip(found, [Fraction(1, 5), Fraction(7, 10)], strict=True):
        assert interval.lo <= root <= interval.hi < Fraction(interval.lo) + Fraction(1, 10**12)
    assert found[0].proven
    assert (found.steps == 0) == (method == "exact")


@pytest.mark.parametrize(
    ("polynomial", "options"),
    [
        ("x^2 = a", {"parameters": {"a": 2}}),
        (t**2 - a, {"parameters": {a: 2}}),
        ([-0.2, 0, "1/10"], {}),
        (np.array([-2, 0, 1]), {}),
        ((-1, 0, 2), {"bernstein": True}),
    ],
)
def test_each_form_of_polynomial_to_60_places(
    polynomial: object, options: dict[str, object]
) -> None:
    [(lo, hi, proven)] = roots(polynomial, (1, 2), tolerance=1e-60, **options)
    lo, hi = Fraction(lo), Fraction(hi)
    assert proven and lo**2 < 2 < hi**2 and hi - lo < Fraction(1, 10**60)


def test_the_interval_is_closed_and_means_what_it_spells() -> None:
    assert len(roots("(10t - 1)(3t - 1)", (0.1, Fraction(1, 3)), method="exact")) == 2
    assert not roots("t^2 + 1", (-1e300, 1e300))


@pytest.mark.parametrize(
    ("polynomial", "expected", "multiplicities"),
    [
        ("x^4 - 7x^3 + 7x - 1", [-1, 0.145898, 1, 6.854102], (1, 1, 1, 1)),
        ([-27, 27, -9, 1], [3], (3,)),
        ("(x - 1e-44)(x - 1e-44 - 1e-68)", [0, 0], (1, 1)),
        ("x1*(x1 - 1)", [0, 1], (1, 1)),
        ((Symbol("pi") + 5) ** 2, [-5], (2,)),
        ("(t - 1/3)^2 + 1e-40", [], ()),
    ],
)
def test_the_default_is_every_real_root(
    polynomial: object, expected: list[float], multiplicities: tuple[int, ...]
) -> None:
    found = roots(polynomial)
    assert [float(root.lo) for root in found] == pytest.approx(expected, abs=1e-6)
    assert (found.multiplicities, found.interval) == (multiplicities, (-np.inf, np.inf))


def test_an_end_may_be_infinite_but_bernstein_coefficients_keep_theirs() -> None:
    assert [len(roots("t^3 - 4t", ends)) for ends in [(0, np.inf), (-oo, -1)]] == [2, 1]
    found = roots([1, 2], bernstein=True)
    assert (len(found), found.interval) == (0, (0, 1))


def test_common_root() -> None:
    nearest = common_root(["t - 0.4", [-0.6, 1]])
    assert (nearest.root, nearest.perturbations, nearest.chebyshev_degree) == (0.5, (-0.1, 0.1), 0)
    assert nearest.norm == pytest.approx(0.1 * 2**0.5)
    scaled = ["t - 0.4", "1000 (t - 0.6)"]
    assert common_root(scaled, relative=True).root == 0.5 != common_root(scaled).root


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"polynomial": "t + x"}, "two variables, `t` and `x`"),
        ({"polynomial": [0, 0]}, "the zero polynomial"),
        ({"interval": (1, 1)}, "the interval is empty or a single point"),
        ({"interval": (0, 1, 2)}, "an interval is two numbers"),
        ({"interval": (0, np.nan)}, "an end of the interval must be finite"),
        ({"tolerance": 0}, "the tolerance must be more than 0"),
        ({"method": "newton"}, "method must be one of"),
        ({"bernstein": True}, "takes a list of coefficients"),
    ],
)
def test_bad_input_is_refused(options: dict[str, object], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        roots(**{"polynomial": "t", **options})


def test_algebraic_coefficients_are_exact() -> None:
    found = roots([3, "-2sqrt(3)", 1], ("sqrt(3)", 2))
    assert (found.multiplicities, found.rounded_constants) == ((2,), False)
    assert roots("x - pi").rounded_constants
