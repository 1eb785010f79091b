"""All the runs on one surface. They follow each other closely, since a machine's speed drifts."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from judge import Picture, Verdict, judge
from programs import Fidget, PovRay, Quadray
from suite import Surface

PARTS = ("speed", "pixels", "command", "growth")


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
        deadline = time.monotonic() + self.patience
        results = [measure()]
        while len(results) < self.runs and time.monotonic() < deadline:
            results.append(measure())
        return min(results)


@dataclass
class Record:
    """What was measured on one surface. A part that was not run leaves no keys."""

    name: str
    seconds: dict[str, float] = field(default_factory=dict)
    shares: dict[str, float] = field(default_factory=dict)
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
            self._time(f"{backend} command", partial(self.quadray.command_seconds, backend, side))

    def growth(self) -> None:
        side = self.plan.side
        for backend in self.plan.backends:
            self._bench(f"{backend} small", backend, side, "camera")
            self._bench(f"{backend} large", backend, 4 * side, "camera")
            peak = self.quadray.peak_bytes(backend, 4 * side)
            self.record.bytes_over_output[backend] = peak - 3 * (4 * side) ** 2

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
        self.record.shares[f"{key} exact"] = run["settled"]["exact"] / run["rays"]
        if run["device"]:
            self.record.shares[f"{key} device"] = run["device"]["rays"] / run["rays"]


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
