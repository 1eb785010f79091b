#!/usr/bin/env python3
"""Times quadray's whole analysis of a surface beside CGAL's analysis of its silhouette alone.

Prints Markdown. Needs Linux, cargo, NumPy, python-flint, and the Debian packages g++, libcgal-dev
and libmpfi-dev. docs/topology.md gives the method.
"""

import argparse
import json
import math
import os
import re
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from compare import describe_machine, positive
from programs import CORES, build, build_with_cgal, run
from suite import ROOT

SURFACES = ("tangle", "chair", "hunt", "star", "c8", "random-4", "random-5")

RING = fmpz_mpoly_ctx.get(("x", "y", "z"), "lex")


def silhouette(equation: str) -> fmpz_mpoly:
    """The resultant of the polynomial and its derivative in z, without repeated factors."""
    if not re.fullmatch(r"[-+*^()xyz\d]+", equation):
        raise SystemExit(f"not a plain polynomial: {equation}")
    surface = eval(equation.replace("^", "**"), dict(zip("xyz", RING.gens(), strict=True)))
    _, factors = surface.resultant(surface.derivative("z"), "z").factor_squarefree()
    product: fmpz_mpoly = math.prod((factor for factor, _ in factors), start=RING.constant(1))
    return product


def cgal_seconds(program: Path, curve: fmpz_mpoly) -> float:
    """By its own clock, which starts once it has the curve."""
    terms = "".join(f"{i} {j} {c}\n" for (i, j, _), c in curve.terms())
    done = subprocess.run([program], input=terms, capture_output=True, text=True, check=True)
    return float(done.stdout.split()[0])


def quadray_seconds(program: Path, equation: str) -> float:
    """The whole command, from starting the program to the last cell's JSON."""
    return run([program, "topology", "--json", "-e", equation], ROOT).seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--surfaces", nargs="+", choices=SURFACES, default=SURFACES, help="default: all")
    add("--runs", type=positive, default=3, help="keep the best of this many (default: 3)")
    add("--quadray", type=Path, metavar="PROGRAM", help="measure this, in place of a release build")
    arguments = parser.parse_args()

    cases = json.loads((ROOT / "tests/data/topology.json").read_text())["cases"]
    equations = {case["name"]: case["equation"] for case in cases}
    libraries = ("-lmpfi", "-lmpfr", "-lgmpxx", "-lgmp")
    cgal = build_with_cgal("cgal_silhouette", "-DCGAL_USE_MPFI", *libraries)
    quadray = arguments.quadray.resolve() if arguments.quadray else build(ROOT, "quadray")
    # CGAL uses one core, so quadray gets no more.
    os.sched_setaffinity(0, CORES[-1:])

    def best(measure: Callable[[], float]) -> float:
        return min(measure() for _ in range(arguments.runs))

    print(f"One of {describe_machine(None)}; best of {arguments.runs}.\n")
    print("| surface | silhouette's degree | CGAL, s | quadray, s | ratio |")
    print("|---|---|---|---|---|")
    ratios = []
    for name in arguments.surfaces:
        curve = silhouette(equations[name])
        theirs = best(partial(cgal_seconds, cgal, curve))
        ours = best(partial(quadray_seconds, quadray, equations[name]))
        ratios.append(theirs / ours)
        cells = [name, curve.total_degree(), f"{theirs:.2f}", f"{ours:.3f}", f"{ratios[-1]:.0f}"]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
    mean = math.prod(ratios) ** (1 / len(ratios))
    print(f"\nLeast ratio: {min(ratios):.0f}. Geometric mean: {mean:.0f}.")


if __name__ == "__main__":
    main()
