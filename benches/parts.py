"""What many parts, a tilt and coincident surfaces cost: `python3 parts.py QUADRAY`.

Each figure is the processor time of a first hit on `cpu`, on one thread, and the median of three.
"""

import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

RAYS = 200_000
ASPHERE = "z = (x^2+y^2)/4 + (x^2+y^2)^2/50 + (x^2+y^2)^3/900 + (x^2+y^2)^4/7000"
TORUS = "(x^2+y^2+z^2+0.55)^2 = 2.56 (x^2+y^2)"


def spheres(count: int) -> str:
    """Together they have the same cross-section, however many they are."""
    radius = f"{0.7 / count**0.5:.6f}"
    centers = np.random.default_rng(1).uniform(-1, 1, (count, 3))
    formulas = (
        f"(x{x:+.6f})^2 + (y{y:+.6f})^2 + (z{z:+.6f})^2 = {radius}^2" for x, y, z in centers
    )
    return "".join(f'(equation: "{formula}"),\n' for formula in formulas)


def ellipsoids(count: int) -> str:
    """Each has three angles of its own."""
    rng, scale = np.random.default_rng(1), f"{0.7 / count**0.5:.6f}"
    places = (
        f"scale: {scale}, rotate: ({a:.4f}, {b:.4f}, {c:.4f}), "
        f"translate: ({x:.6f}, {y:.6f}, {z:.6f})"
        for x, y, z, a, b, c in rng.uniform(-1, 1, (count, 6)) * [1, 1, 1, 180, 180, 180]
    )
    return "".join(f'(equation: "x^2 + 2y^2 + 5z^2 = 1", transform: ({at})),\n' for at in places)


def placed(formula: str, rest: str, angle: int) -> str:
    transform = f", transform: (rotate: ({angle}, 0, 0))" if angle else ""
    return f'(equation: "{formula}"{rest}{transform})'


def cube(half: float) -> str:
    bounds = f"Box(min: ({-half}, {-half}, {-half}), max: ({half}, {half}, {half}))"
    faces = (f"{axis} = {side}" for axis in "xyz" for side in (-1, 1))
    return "".join(f'(equation: "{face}", bounds: {bounds}),' for face in faces)


def main(quadray: str, folder: Path) -> None:
    rng = np.random.default_rng(2)
    rays = np.hstack([rng.uniform(-1, 1, (RAYS, 3)), rng.normal(size=(RAYS, 3))])
    np.save(folder / "rays.npy", rays)
    aperture = ', where: "x^2 + y^2 <= 1"'
    scenes = {
        "an asphere with an aperture": placed(ASPHERE, aperture, 0),
        "the same, tilted": placed(ASPHERE, aperture, 17),
        "the asphere in a ball": placed(ASPHERE, ", bounds: Ball(radius: 1.1)", 0),
        "that, tilted": placed(ASPHERE, ", bounds: Ball(radius: 1.1)", 17),
        "a torus": placed(TORUS, "", 0),
        "the torus, tilted": placed(TORUS, "", 17),
        "six planes in a larger box": cube(1.001),
        "six planes in their own": cube(1),
        **{f"{count} spheres": spheres(count) for count in (100, 10_000, 100_000)},
        "100000 tilted ellipsoids": ellipsoids(100_000),
    }
    command = [quadray, "cast", "scene.ron", "--rays", "rays.npy", "-o", "hits.npy"]
    command += ["--backend", "cpu", "--stats", "stats.json"]
    for name, surfaces in scenes.items():
        (folder / "scene.ron").write_text(f"Scene(surfaces: [{surfaces}])")
        runs = []
        for _ in range(3):
            environment = {**os.environ, "RAYON_NUM_THREADS": "1"}
            subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
            runs.append(json.loads((folder / "stats.json").read_text())["seconds"])
        host, setup = (statistics.median(run[key] for run in runs) for key in ("host", "setup"))
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024
        print(
            f"{name:30} {1e9 * host / RAYS:7.0f} ns a ray, ready in {setup:.2f} s, {peak} MiB so far"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(str(Path(sys.argv[1]).resolve()), Path(name))
