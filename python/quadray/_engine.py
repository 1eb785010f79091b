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


def report_fault(engine: _native.Engine) -> None:
    """Warns the caller's caller if the GPU let the engine down."""
    if fault := engine.device_fault:
        message = f"the GPU failed, so the work was finished on the CPU ({fault})"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
