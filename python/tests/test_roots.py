"""The root finders."""

from fractions import Fraction

import numpy as np
import pytest
from sympy.abc import a, t

from quadray import common_root, roots


@pytest.mark.parametrize("method", ["quadclip", "bezclip", "slefe", "exact"])
def test_each_method_encloses_each_root(method: str) -> None:
    found = roots("(t - 0.2)(t - 0.7)^2 (t + 1)", method=method)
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
        ({"interval": (0, np.inf)}, "an end of the interval must be finite"),
        ({"tolerance": 0}, "the tolerance must be more than 0"),
        ({"method": "newton"}, "method must be one of"),
        ({"bernstein": True}, "takes a list of coefficients"),
    ],
)
def test_bad_input_is_refused(options: dict[str, object], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        roots(**{"polynomial": "t", **options})
