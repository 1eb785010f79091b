"""Do slefes prove more cells and rays empty than control points do?

    python benches/slefe_culling.py target/release/quadray

Counts, over the surfaces of the suite, how many random cells and chords each test
proves empty. The tables come from `quadray curve enclose`. Rounding is ignored.
Needs NumPy and python-flint.
"""

import json
import re
import subprocess
import sys
from functools import cache
from math import comb
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx
from numpy.typing import NDArray

Array = NDArray[np.float64]

SEGMENTS = 4
CELLS_A_SIDE = 16
SAMPLES = 300
RING = fmpq_mpoly_ctx.get(("x", "y", "z"), "lex")


@cache
def table(degree: int) -> Array:
    """Entry [side, v - 1, j] is the lower or upper bound on a_v at breakpoint j."""
    sides = np.zeros((2, degree - 1, SEGMENTS + 1))
    for v in range(1, degree):
        points = [-min(k, v) * (degree - max(k, v)) / degree for k in range(degree + 1)]
        command = [sys.argv[1], "curve", "enclose", "-", "--json", f"--segments={SEGMENTS}"]
        output = subprocess.check_output(command, input=json.dumps({"points": points}), text=True)
        piece = json.loads(output)["pieces"][0]
        sides[:, v - 1] = np.array([piece["lower"], piece["upper"]])[..., 0]
    return sides


def slefe_floor(form: Array) -> float:
    """The least breakpoint of the lower slefe, taken along each axis in turn."""
    for _ in range(form.ndim):
        bends, share = np.diff(form, 2), np.linspace(0, 1, SEGMENTS + 1)
        lower, upper = table(form.shape[-1] - 1)
        line = form[..., :1] * (1 - share) + form[..., -1:] * share
        form = np.moveaxis(line + bends.clip(min=0) @ lower + bends.clip(max=0) @ upper, -1, 0)
    return float(form.min())


def halved_floor(form: Array) -> float:
    """The least control point after one subdivision along each axis."""
    for _ in range(form.ndim):
        size = range(form.shape[-1])
        left = np.array([[comb(i, k) / 2**i for i in size] for k in size])
        form = np.moveaxis(form @ np.hstack([left, left[::-1, ::-1]]), -1, 0)
    return float(form.min())


def bernstein(polynomial: Any, axes: int) -> Array:
    """The form over the unit cube or interval, signed so that it starts positive."""
    form = np.zeros([max(int(degree), 2) + 1 for degree in polynomial.degrees()[:axes]])
    for powers, coefficient in polynomial.terms():
        form[tuple(map(int, powers[:axes]))] = float(coefficient)
    for _ in range(axes):
        n = form.shape[-1] - 1
        change = np.array([[comb(i, k) / comb(n, k) for i in range(n + 1)] for k in range(n + 1)])
        form = np.moveaxis(form @ change, -1, 0)
    return form if form.flat[0] > 0 else -form


def rational(x: float) -> Any:
    return fmpq(*float(x).as_integer_ratio())


def expand(equation: str) -> Any:
    """The suite's formulas are Python but for `^`. Their decimals become fractions."""
    exact = re.sub(r"\d+\.\d+", r"rational(\g<0>)", equation.replace("^", "**"))
    return eval(exact, {"rational": rational}, dict(zip("xyz", RING.gens(), strict=True)))


def main() -> None:
    suite = json.loads((Path(__file__).parent.parent / "tests/data/suite.json").read_text())
    random = np.random.default_rng(0)
    counts = {"cells": np.zeros(5, int), "chords": np.zeros(5, int)}
    for surface in suite["surfaces"]:
        f, radius = expand(surface["equation"]), surface["radius"]
        for _ in range(SAMPLES):
            side = 2 * radius / CELLS_A_SIDE
            corner = random.integers(CELLS_A_SIDE, size=3) * side - radius
            cell = [
                rational(c) + rational(side) * x for c, x in zip(corner, RING.gens(), strict=True)
            ]
            a, b = (radius * v / np.linalg.norm(v) for v in random.normal(size=(2, 3)))
            chord = [rational(p) + rational(q - p) * RING.gen(0) for p, q in zip(a, b, strict=True)]
            for kind, form in [
                ("cells", bernstein(f.compose(*cell), 3)),
                ("chords", bernstein(f.compose(*chord), 1)),
            ]:
                polygon, slefe = form.min() > 0, slefe_floor(form) > 0
                counts[kind] += [1, polygon, slefe, polygon or slefe, halved_floor(form) > 0]
    print("| proven empty | control points | slefe | either | control points, halved once |")
    print("|---|---|---|---|---|")
    for kind, (total, *proven) in counts.items():
        print(f"| of {total} {kind} |", *(f"{count / total:.1%} |" for count in proven))


if __name__ == "__main__":
    main()
