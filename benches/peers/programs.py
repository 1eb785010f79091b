"""Installing and running the three programs. Each instance stands for one program on one surface.

A depth is the distance along a pixel's ray to its first hit, and is infinite on a miss.
"""

import json
import os
import re
import shutil
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from suite import ROOT, Floats, Pixels, Surface, spell

FIDGET = ROOT / "benches/peers/fidget"

CORES = sorted(os.sched_getaffinity(0))
"""The cores that every program gets: all that this script may use."""

Word = str | int | float | Path


@dataclass(frozen=True)
class Finished:
    seconds: float
    stdout: str
    stderr: str


def run(command: Sequence[Word], folder: Path, **environment: Word) -> Finished:
    """Runs a command that must succeed."""
    words = [str(word) for word in command]
    variables = os.environ | {name: str(value) for name, value in environment.items()}
    start = time.perf_counter()
    child = subprocess.run(
        words, cwd=folder, env=variables, capture_output=True, text=True, check=False
    )
    seconds = time.perf_counter() - start
    if child.returncode:
        status = f"ended with status {child.returncode}"
        raise SystemExit(f"{' '.join(words)}\n{status}:\n{child.stderr}")
    return Finished(seconds, child.stdout, child.stderr)


def install_from_debian(*programs: str) -> None:
    """Installs those that are missing. Each is in the package of its own name."""
    if missing := [program for program in programs if not shutil.which(program)]:
        if not shutil.which("apt-get"):
            raise SystemExit(f"please install {' and '.join(missing)}")
        apt = ["apt-get"] if os.geteuid() == 0 else ["sudo", "apt-get"]
        for action in (["update"], ["install", "--yes", "--no-install-recommends", *missing]):
            subprocess.run([*apt, *action], stdout=2, check=True)


def build(package: Path, program: str, *, is_example: bool = False) -> Path:
    """Builds a cargo package's program for release."""
    target = package / "target"
    command = ["cargo", "build", "--release", "--locked", "--target-dir", str(target)]
    command += ["--example" if is_example else "--bin", program]
    subprocess.run(command, cwd=package, check=True)
    return target / "release" / ("examples" if is_example else "") / program


def build_with_cgal(name: str, *options: str) -> Path:
    """Compiles one of this folder's C++ programs, unless that has been done."""
    source, program = Path(__file__).with_name(f"{name}.cpp"), ROOT / "target" / name
    if not program.exists() or program.stat().st_mtime < source.stat().st_mtime:
        program.parent.mkdir(exist_ok=True)
        run(["g++", "-O2", "-DNDEBUG", "-std=c++17", source, "-o", program, *options], ROOT)
    return program


class Quadray:
    def __init__(self, program: Path, surface: Surface, folder: Path) -> None:
        self.program, self.surface, self.folder = program, surface, folder
        (folder / "scene.ron").write_text(f"""Scene(
            surfaces: [
                Surface(equation: "{surface.equation}", bounds: Ball(radius: {surface.radius})),
            ],
            camera: Camera(
                position: ({spell(surface.position)}), look_at: (0, 0, 0), up: (0, 0, 1),
                projection: Orthographic(height: {2 * surface.radius}),
            ),
        )""")

    def bench(self, backend: str, side: int, rays: str) -> Any:
        """One run of `quadray bench`, with `camera` or `incoherent` rays."""
        options: list[Word] = ["--backend", backend, "--size", side, "--only", rays]
        command = [self.program, "bench", "scene.ron", "--json", "--repeats", 1, *options]
        report = json.loads(self._run(command).stdout)
        if report["backend"] != backend:
            raise SystemExit(f"{self.surface.name}: the GPU failed during the run")
        return report["surfaces"][0][rays] | {"adapter": report["adapter"]}

    def command_seconds(self, backend: str, side: int) -> float:
        return self._run(self._render(backend, side)).seconds

    def peak_bytes(self, backend: str, side: int) -> int:
        """The whole command's peak resident memory."""
        # Linux starts a child's peak at its parent's, so a small program must be the parent.
        self._run(["time", "--format=%M", "--output=peak.txt", *self._render(backend, side)])
        return 1024 * int((self.folder / "peak.txt").read_text())

    def depths(self, backend: str, side: int) -> Floats:
        self._run([*self._render(backend, side), "--depth", "depth.npy"])
        depths: Floats = np.load(self.folder / "depth.npy")
        return depths.ravel()

    def exact_depths(self, side: int, pixels: Pixels) -> Floats:
        origins = self.surface.origins(side, pixels)
        directions = np.broadcast_to(self.surface.axes()[0], origins.shape)
        np.save(self.folder / "rays.npy", np.hstack([origins, directions]))
        files = ["scene.ron", "--rays", "rays.npy", "-o", "hits.npy"]
        self._run([self.program, "cast", "--backend", "exact", *files])
        hits = np.load(self.folder / "hits.npy")
        return np.where(hits["kind"] == 0, np.inf, hits["t"])

    def _render(self, backend: str, side: int) -> list[Word]:
        return [self.program, "scene.ron", "--backend", backend, "--size", side, "--samples", 1]

    def _run(self, command: Sequence[Word]) -> Finished:
        return run(command, self.folder, RAYON_NUM_THREADS=len(CORES))


class PovRay:
    """POV-Ray's `polynomial` with `sturm`, which takes degrees up to 35."""

    def __init__(self, surface: Surface, folder: Path) -> None:
        self.surface, self.folder = surface, folder
        lamp = f"light_source {{ <{spell(2 * surface.position)}> rgb 1 shadowless }}"
        (folder / "lit.pov").write_text(self._scene("pigment { rgb <0.9, 0.6, 0.3> }") + lamp)

        # Grey runs linearly with depth, from 1/4 to 3/4 across the ball, so black is a miss.
        forward, _, _ = surface.axes()
        along = "x * ({}) + y * ({}) + z * ({})".format(*forward / (4 * surface.radius))
        ramp = f"function {{ 0.5 + {along} }} color_map {{ [0 rgb 0] [1 rgb 1] }}"
        texture = f"pigment {{ {ramp} }} finish {{ emission 1 ambient 0 diffuse 0 }}"
        (folder / "depth.pov").write_text(self._scene(texture))

    def trace_seconds(self, side: int) -> float:
        """The trace time that POV-Ray reports, with no file to write."""
        log = self._run("lit.pov", side, "-F").stderr
        if not (found := re.search(r"Trace Time:.*\(([\d.]+) seconds\)", log)):
            raise SystemExit(f"POV-Ray gave no trace time:\n{log}")
        return float(found[1])

    def command_seconds(self, side: int) -> float:
        return self._run("lit.pov", side, "+FN", "+Olit.png").seconds

    def depths(self, side: int) -> Floats:
        """Read from 16 bits of grey, so in steps of 1/32768 of the ball's diameter."""
        self._run("depth.pov", side, "+FP16", "File_Gamma=1", "+Odepth.ppm")
        picture = (self.folder / "depth.ppm").read_bytes()[-6 * side * side :]
        grey = np.frombuffer(picture, ">u2")[::3] / 65535
        depths = self.surface.distance + 4 * self.surface.radius * (grey - 0.5)
        return np.where(grey == 0, np.inf, depths)

    def _scene(self, texture: str) -> str:
        surface = self.surface
        forward, right, up = surface.axes()
        polynomial = surface.polynomial()
        terms = ", ".join(f"xyz{powers}: {float(value)!r}" for powers, value in polynomial.items())
        # With every axis given and no `look_at`, POV-Ray's left-handedness plays no part.
        return f"""#version 3.7;
            global_settings {{ assumed_gamma 1 }}
            camera {{
                orthographic location <{spell(surface.position)}> direction <{spell(forward)}>
                right <{spell(2 * surface.radius * right)}> up <{spell(2 * surface.radius * up)}>
            }}
            polynomial {{
                {max(map(sum, polynomial))}, {terms} sturm
                clipped_by {{ sphere {{ 0, {surface.radius} }} }} bounded_by {{ clipped_by }}
                {texture}
            }}
        """

    def _run(self, scene: str, side: int, *output: str) -> Finished:
        no_display_antialiasing_or_progress = ["-D", "-A", "-V"]
        options = [f"+W{side}", f"+H{side}", f"+WT{len(CORES)}", *output]
        return run(["povray", scene, *no_display_antialiasing_or_progress, *options], self.folder)


class Fidget:
    """Fidget's JIT, on the solid where the formula is negative within the ball."""

    def __init__(self, program: Path, surface: Surface, folder: Path) -> None:
        self.program, self.surface, self.folder = program, surface, folder

    def seconds(self, side: int) -> float:
        """From the formula to a height and a normal for each pixel, on side^3 voxels."""
        forward, right, up = self.surface.axes()
        frame = self.surface.radius * np.column_stack([right, up, -forward])
        matrix = np.identity(4)
        matrix[:3, :3] = frame
        # Fidget samples a voxel at its corner. Half a voxel further on lie our pixels' centres.
        matrix[:3, 3] = frame.sum(axis=1) / side
        ball = f"x ^2 y ^2 + z ^2 + {self.surface.radius**2} -"
        solid = " ".join([*self.surface.postfix(), ball, "max"])
        command: list[Word] = [self.program, side, spell(matrix, " "), solid, "heights.u32"]
        return float(run(command, self.folder, RAYON_NUM_THREADS=len(CORES)).stdout)

    def depths(self, side: int) -> Floats:
        """Midway between the first sample inside the solid and the one before it."""
        self.seconds(side)
        heights = np.fromfile(self.folder / "heights.u32", "<u4")
        back = self.surface.distance + self.surface.radius
        return np.where(heights == 0, np.inf, back - heights * self.surface.pixel_width(side))

    def caps(self, side: int) -> NDArray[np.bool_]:
        """The pixels whose ray enters the ball inside the solid, and so sees only the ball."""
        surface = self.surface
        centres = surface.origins(side, np.arange(side * side)) - surface.position
        half_chords_squared = surface.radius**2 - (centres**2).sum(axis=1)
        caps: NDArray[np.bool_] = half_chords_squared > 0
        entries = centres[caps] - np.outer(np.sqrt(half_chords_squared[caps]), surface.axes()[0])
        polynomial = surface.polynomial()
        x, y, z = (np.vander(axis, max(map(sum, polynomial)) + 1, True).T for axis in entries.T)
        values = sum(float(c) * x[i] * y[j] * z[k] for (i, j, k), c in polynomial.items())
        caps[caps.copy()] = values < 0
        return caps
