"""What several tests share."""

import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import quadray

ROOT = Path(__file__).parents[2]
TORUS = "(x^2+y^2+z^2+3)^2 - 16*(x^2+y^2)"
SPHERE = "x^2 + y^2 + z^2 = 1"
#: Its topology takes many minutes.
DENSE = "(x + 2y + 3z + 1)^9 + (5x - y + z - 2)^9 + (x - 7y - z)^9 + (x + y - 4z + 3)^9 + x y z - 1"
EAST = (1, 0, 0)

#: The seconds after which a child process is taken to hang. Nothing should come near.
HANG = 300


def random_rays(count: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Sixteenths, which every float type holds. About a third of the rays hit the torus."""
    rng = np.random.default_rng(count)
    origins = rng.integers(-64, 65, (count, 3)) / 16
    return origins, rng.integers(1, 33, (count, 3)) * rng.choice([-1, 1], (count, 3)) / 16


def assert_same(hits: quadray.Hits, expected: quadray.Hits) -> None:
    np.testing.assert_array_equal(hits.to_records(), expected.to_records(), strict=True)


def run_python(program: str, **options: object) -> str:
    """The output of a program that must succeed."""
    command = [sys.executable, "-c", textwrap.dedent(program)]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=HANG, check=False, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
