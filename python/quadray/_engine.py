"""Where to compute."""

import warnings
from dataclasses import dataclass
from typing import Literal, TypeAlias

from . import _native

Backend: TypeAlias = Literal["auto", "gpu", "cpu", "exact"]


@dataclass(frozen=True)
class Adapter:
    """A GPU, or a program that stands in for one. The backend `auto` takes only `hardware`."""

    name: str
    api: str
    kind: str
    driver: str
    hardware: bool


def adapters() -> list[Adapter]:
    """The graphics adapters of this machine, best first."""
    return [Adapter(*fields) for fields in _native.adapters()]


@dataclass(frozen=True)
class Check:
    """What came of `check`. `fault` says why the GPU was given up, if it was."""

    adapter: str | None
    answers: int
    wrong: int
    fault: str | None

    @property
    def passed(self) -> bool:
        return self.wrong == 0 and self.fault is None


def check(*, backend: Backend = "auto", adapter: str | None = None) -> Check:
    """Judges hostile rays and pictures by exact arithmetic, as `quadray check` does."""
    return Check(*_native.Engine(backend, adapter).check())


def report_fault(engine: _native.Engine) -> None:
    """Warns the caller's caller if the GPU let the engine down."""
    if fault := engine.device_fault:
        successor = engine.adapter or "the CPU"
        message = f"the GPU failed, so the work was finished on {successor} ({fault})"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
