"""All the runs on one surface. They follow each other closely, since a machine's speed drifts."""

import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from statistics import harmonic_mean, median
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import neighbours
from judge import Picture, Verdict, judge
from programs import CORES, Fidget, PovRay, Quadray
from suite import Surface

T = TypeVar("T")

PARTS = ("speed", "pixels", "command", "cores", "unshared", "growth")

TURNS = 3
"""Those that `cores` takes for each run of another part: a median needs more than a best time."""

WATCHED_TURNS = 3 * TURNS
"""Those that `unshared` takes, of which a busy host leaves about a third."""


@dataclass(frozen=True)
class Plan:
    side: int
    backends: list[str]
    parts: list[str]
    runs: int
    patience: float
    """The seconds after which a measurement gets no further run, whatever the program."""

    def best(self, measure: Callable[[], float]) -> float:
        """The least result of a few runs."""
        return min(self.repeat(measure))

    def repeat(self, measure: Callable[[], T], factor: int = 1) -> list[T]:
        """The results of a few runs, with `factor` times the runs and the patience."""
        deadline = time.monotonic() + factor * self.patience
        results = [measure()]
        while len(results) < factor * self.runs and time.monotonic() < deadline:
            results.append(measure())
        return results


@dataclass
class Record:
    """What was measured on one surface. A part that was not run leaves no keys."""

    name: str
    seconds: dict[str, float] = field(default_factory=dict)
    shares: dict[str, float] = field(default_factory=dict)
    gains: dict[str, float] = field(default_factory=dict)
    turns: dict[str, int] = field(default_factory=dict)
    bytes_over_output: dict[str, int] = field(default_factory=dict)
    wrong_pixels: dict[str, Verdict] = field(default_factory=dict)
    pixels: dict[str, int] = field(default_factory=dict)
    adapter: str | None = None


class Trial:
    """The three programs on one surface, with a method for each of `PARTS`."""

    def __init__(
        self, plan: Plan, surface: Surface, quadray: Quadray, povray: PovRay, fidget: Fidget
    ) -> None:
        self.plan, self.surface = plan, surface
        self.quadray, self.povray, self.fidget = quadray, povray, fidget
        self.record = Record(surface.name)

    def speed(self) -> None:
        side = self.plan.side
        self._time("povray", partial(self.povray.trace_seconds, side))
        self._time("fidget", partial(self.fidget.seconds, side))
        for backend in self.plan.backends:
            self._bench(backend, backend, side, "camera")
            self._bench(f"{backend} incoherent", backend, side, "incoherent")

    def pixels(self) -> None:
        side = self.plan.side
        width = self.surface.pixel_width(side)
        caps = self.fidget.caps(side)
        pictures = {
            backend: Picture(self.quadray.depths(backend, side), width / 4)
            for backend in self.plan.backends
        }
        pictures["povray"] = Picture(self.povray.depths(side), width / 4)
        pictures["fidget"] = Picture(self.fidget.depths(side), width, excused=caps)
        self.record.wrong_pixels, judged = judge(pictures, partial(self.quadray.exact_depths, side))
        self.record.pixels = {"judged": judged, "capped": int(caps.sum())}

    def command(self) -> None:
        side = 2 * self.plan.side
        self._time("povray command", partial(self.povray.command_seconds, side))
        for backend in self.plan.backends:
            command = partial(self.quadray.command_seconds, backend, side)
            if backend == "gpu":
                # This also fills the cache for the warm runs.
                self._time("gpu command cold", partial(command, cold=True))
            self._time(f"{backend} command", command)

    def cores(self) -> None:
        if len(CORES) < 2:
            return
        for backend in self.plan.backends:
            turns = self.plan.repeat(partial(self._turn, backend), TURNS)
            self.record.seconds |= {
                f"{backend} 1 core": min(one for one, _, _ in turns),
                f"{backend} 2 cores": min(two for _, two, _ in turns),
            }
            self.record.gains |= {
                f"{backend} 2 cores": median(one / two for one, two, _ in turns),
                f"{backend} 2 processes": median(one / apart for one, _, apart in turns),
            }

    def unshared(self) -> None:
        if len(CORES) < 2:
            return
        for backend in self.plan.backends:
            gains, kept = self._watched_gains(backend)
            self.record.turns |= {f"{backend} watched": len(gains), f"{backend} kept": len(kept)}
            self.record.gains |= {
                f"{backend} watched": median(gains),
                f"{backend} unshared": median(kept or gains),
            }

    def growth(self) -> None:
        side = self.plan.side
        for backend in self.plan.backends:
            self._bench(f"{backend} small", backend, side, "camera")
            self._bench(f"{backend} large", backend, 4 * side, "camera")
            peak = self.quadray.peak_bytes(backend, 4 * side)
            self.record.bytes_over_output[backend] = peak - 3 * (4 * side) ** 2

    def _turn(self, backend: str) -> tuple[float, float, float]:
        """The seconds a picture: on one core, on two, and with a process on each of the two."""

        def seconds(*cores: int) -> float:
            run = self.quadray.bench(backend, self.plan.side, "camera", cores)
            return float(run["seconds"]["total"])

        one, two = seconds(CORES[0]), seconds(*CORES[:2])
        with ThreadPoolExecutor(2) as pool:
            return one, two, harmonic_mean(list(pool.map(seconds, CORES[:2]))) / 2

    def _watched_gains(self, backend: str) -> tuple[list[float], list[float]]:
        """The gains of two cores in all turns, and in those that met no neighbour."""
        bench = partial(self.quadray.bench, backend, self.plan.side, "camera")
        first, both = CORES[:1], CORES[:2]
        with neighbours.watch(both) as log:
            turns = self.plan.repeat(lambda: (bench(first), bench(both)), WATCHED_TURNS)
        gains, kept = [], []
        for one, two in turns:
            gains.append(one["seconds"]["total"] / two["seconds"]["total"])
            if not (log.saw_neighbour(first, one["span"]) or log.saw_neighbour(both, two["span"])):
                kept.append(gains[-1])
        return gains, kept

    def _time(self, key: str, measure: Callable[[], float]) -> None:
        self.record.seconds[key] = self.plan.best(measure)

    def _bench(self, key: str, backend: str, side: int, rays: str) -> None:
        def measure() -> float:
            run = self.quadray.bench(backend, side, rays)
            self.record.adapter = run["adapter"] or self.record.adapter
            if key in (backend, f"{backend} incoherent"):
                self._note_shares(key, run)
            return float(run["seconds"]["total"])

        self._time(key, measure)

    def _note_shares(self, key: str, run: Any) -> None:
        """The shares in `f32` are of the rays that the host did not cull, and so a kernel saw."""
        seen, single = run["rays"] - run["culled"], run["settled"]["f32"] - run["culled"]
        self.record.shares |= {
            f"{key} f32": single / seen,
            f"{key} f32 alone": (single - run["refined"]) / seen,
            f"{key} exact": run["settled"]["exact"] / run["rays"],
        }


def measure(plan: Plan, surface: Surface, quadray: Path, fidget: Path) -> Record:
    """Runs the plan's parts, with the programs at these paths."""
    with TemporaryDirectory(prefix="quadray-peers-") as name:
        folder = Path(name)
        trial = Trial(
            plan,
            surface,
            Quadray(quadray, surface, folder),
            PovRay(surface, folder),
            Fidget(fidget, surface, folder),
        )
        for part in plan.parts:
            start = time.monotonic()
            getattr(trial, part)()
            print(f"  {part} {time.monotonic() - start:.1f} s", end="", file=sys.stderr, flush=True)
        print(file=sys.stderr)
        return trial.record
