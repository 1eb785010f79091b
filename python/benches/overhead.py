"""What the package adds to the Rust call's time, for a million rays on the `cpu` backend.

Install a release build of the package, then run this file. It builds `rust_call.rs`, gives both
the same rays, takes turns between them, and compares the best time of each.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

import quadray

TORUS, RADIUS = "(x^2+y^2+z^2+3)^2 - 16*(x^2+y^2)", 3.5
MANIFEST = Path(__file__).parents[1] / "Cargo.toml"
QUERIES: list[Literal["first", "all", "any"]] = ["first", "all", "any"]


def random_rays(count: int) -> NDArray[np.float64]:
    """From all round the torus, each towards a point of its box. They are float32 values too."""
    rng = np.random.default_rng(1)
    origins = rng.normal(size=(count, 3))
    origins *= 2 * RADIUS / np.linalg.norm(origins, axis=1, keepdims=True)
    targets = rng.uniform(-1, 1, (count, 3)) * [3, 3, 1]
    return np.hstack([origins, targets - origins]).astype(np.float32).astype(np.float64)


def time_python(surface: quadray.Surface, rays: NDArray[Any], query: Any) -> tuple[float, int]:
    start = time.perf_counter()
    hits = surface.cast(rays[:, :3], rays[:, 3:], query=query, backend="cpu")
    seconds = time.perf_counter() - start
    has_hit = np.zeros(len(rays), bool)
    has_hit[hits.ray] = hits.kind != quadray.Kind.MISS
    return seconds, int(has_hit.sum())


def time_rust(rust: "subprocess.Popen[str]", query: str) -> tuple[float, int]:
    assert rust.stdin and rust.stdout
    print(query, file=rust.stdin, flush=True)
    seconds, hits = rust.stdout.readline().split()
    return float(seconds), int(hits)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rays", type=int, default=1_000_000)
    parser.add_argument("--turns", type=int, default=25)
    arguments = parser.parse_args()
    surface, rays = quadray.Surface(TORUS, bounds=RADIUS), random_rays(arguments.rays)
    single = rays.astype(np.float32)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rays")
        rays.tofile(path)
        command = ["cargo", "run", "--release", f"--manifest-path={MANIFEST}"]
        command += ["--example=rust-call", "--", TORUS, str(RADIUS), str(path)]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as rust:
            for query in QUERIES:
                turns = [
                    (
                        time_rust(rust, query),
                        time_python(surface, rays, query),
                        time_python(surface, single, query),
                    )
                    for _ in range(arguments.turns)
                ]
                if len({hits for turn in turns for _, hits in turn}) != 1:
                    raise SystemExit(f"{query}: the two disagree on how many rays hit")
                base, *times = (min(column)[0] for column in zip(*turns, strict=True))
                double, narrow = (f"{1e3 * t:.1f} ms ({t / base - 1:+.1%})" for t in times)
                print(f"{query:5}  Rust {1e3 * base:.1f} ms  float64 {double}  float32 {narrow}")


if __name__ == "__main__":
    main()
