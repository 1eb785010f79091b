#!/usr/bin/env python3
"""Times `quadray mesh` beside CGAL's surface mesher, on the suite's smooth surfaces.

Prints Markdown. Needs Linux, cargo, NumPy, and the Debian packages g++ and libcgal-dev.
docs/meshes.md gives the method.
"""

import argparse
import os
import resource
import statistics
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import suite
from compare import describe_machine, positive
from programs import CORES, Word, build, build_with_cgal
from suite import ROOT, Floats, Polynomial, Surface

SURFACES = ("torus", "chair", "tangle")

STEPS = 8
"""A triangle is sampled on a grid with so many steps along each side."""


def processor_seconds(command: list[Word], text: str = "") -> tuple[float, str]:
    """Those of a whole command, and its output."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    words = [str(word) for word in command]
    done = subprocess.run(words, input=text, capture_output=True, text=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stdout


def read_triangles(path: Path) -> Floats:
    """T x 3 x 3, from an OFF or an OBJ file."""
    rows = [line.split() for line in path.read_text().splitlines() if line.strip()]
    if path.suffix == ".off":
        count = int(rows[1][0])
        vertices, faces = rows[2 : 2 + count], [row[1:] for row in rows[2 + count :]]
    else:
        vertices = [row[1:4] for row in rows if row[0] == "v"]
        corners = ([word.split("/")[0] for word in row[1:]] for row in rows if row[0] == "f")
        faces = [[str(int(corner) - 1) for corner in face] for face in corners]
    triangles: Floats = np.array(vertices, dtype=float)[np.array(faces, dtype=int)]
    return triangles


def distance(triangles: Floats, polynomial: Polynomial) -> float:
    """The furthest that a sample of the mesh is from where Newton's method takes it."""
    grid = [(i, j, STEPS - i - j) for i in range(STEPS + 1) for j in range(STEPS + 1 - i)]
    samples = (np.array(grid) / STEPS @ triangles).reshape(-1, 3)
    points = samples.copy()
    for _ in range(3):
        value, gradient = np.zeros(len(points)), np.zeros_like(points)
        powers = [np.ones_like(points)]
        for _ in range(max(map(max, polynomial))):
            powers.append(powers[-1] * points)
        for exponents, coefficient in polynomial.items():
            x, y, z = (powers[power][:, axis] for axis, power in enumerate(exponents))
            value += float(coefficient) * x * y * z
            for axis, (power, rest) in enumerate(
                zip(exponents, (y * z, x * z, x * y), strict=True)
            ):
                gradient[:, axis] += float(coefficient) * power * powers[power - 1][:, axis] * rest
        points -= (value / (gradient**2).sum(axis=1))[:, None] * gradient
    return float(np.linalg.norm(points - samples, axis=1).max())


def compare(surface: Surface, share: float, programs: tuple[Path, Path], runs: int) -> list[str]:
    """quadray's tolerance is the distance that CGAL's mesh is measured to have."""
    polynomial = surface.polynomial()
    terms = "".join(f"{i} {j} {k} {float(c)!r}\n" for (i, j, k), c in polynomial.items())
    with tempfile.TemporaryDirectory() as folder:
        theirs, ours = Path(folder, "cgal.off"), Path(folder, "quadray.obj")
        cgal: list[Word] = [programs[0], surface.radius, share * surface.radius, theirs]
        their_times, our_times, reached = [], [], 0.0
        for _ in range(runs):
            their_times.append(float(processor_seconds(cgal, terms)[1]))
            reached = reached or distance(read_triangles(theirs), polynomial)
            source: list[Word] = ["-e", surface.equation, "--radius", surface.radius]
            command = [programs[1], "mesh", *source, "--tolerance", reached, "-o", ours]
            seconds, report = processor_seconds(command)
            if "not proven" in report:
                raise SystemExit(f"{surface.name}:\n{report}")
            our_times.append(seconds)
        counts = [len(read_triangles(path)) for path in (theirs, ours)]
        measured = distance(read_triangles(ours), polynomial)
    times = [statistics.median(each) for each in (their_times, our_times)]
    return [
        surface.name,
        *(f"{length:.2g}" for length in (reached, measured)),
        *(f"{count:,}" for count in counts),
        *(f"{seconds:.2f}" for seconds in times),
        f"{times[0] / times[1]:.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--surfaces", nargs="+", choices=SURFACES, default=SURFACES, help="default: all")
    add("--shares", nargs="+", type=float, default=[1e-3, 2e-4], help="CGAL's distances, in radii")
    add("--runs", type=positive, default=3, help="keep the median of this many (default: 3)")
    add("--quadray", type=Path, metavar="PROGRAM", help="measure this, in place of a release build")
    arguments = parser.parse_args()

    cgal = build_with_cgal("cgal_mesher", "-lmpfr", "-lgmp")
    quadray = arguments.quadray.resolve() if arguments.quadray else build(ROOT, "quadray")
    # CGAL uses one core, so quadray gets no more.
    os.sched_setaffinity(0, CORES[-1:])

    print(f"One of {describe_machine(None)}; median of {arguments.runs}.\n")
    measures = ("distance", "triangles", "seconds")
    heads = [f"{measure}, {name}" for measure in measures for name in ("CGAL", "quadray")]
    print(f"| surface | {' | '.join(heads)} | ratio of speeds |\n{'|---' * 8}|")
    for share in arguments.shares:
        for name in arguments.surfaces:
            cells = compare(suite.load()[name], share, (cgal, quadray), arguments.runs)
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
