from os import PathLike
from typing import Any, TypeAlias, TypedDict, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "Engine",
    "Mesh",
    "Scene",
    "adapters",
    "built_in",
    "cast",
    "cells_at",
    "common_root",
    "exits",
    "render",
    "roots",
    "run_command",
    "singular",
    "topology",
    "track",
]

_Point: TypeAlias = tuple[float, float, float]
_Texts: TypeAlias = tuple[str, ...]
_Parameters: TypeAlias = list[tuple[str, str]]
_Polynomial: TypeAlias = tuple[str, _Parameters] | tuple[list[str], bool]

VERSION: str

@final
class Engine:
    def __new__(cls, backend: str, adapter: str | None) -> Engine: ...
    @property
    def device_fault(self) -> str | None: ...
    @property
    def adapter(self) -> str | None: ...
    def check(self) -> tuple[str | None, int, int, str | None]: ...

@final
class Scene:
    @staticmethod
    def from_part(
        formula: str,
        is_solid: bool,
        parameters: _Parameters,
        bounds: tuple[_Texts, str | _Texts] | None,
        condition: str | None,
        transform: tuple[_Texts, ...] | None,
    ) -> Scene: ...
    @staticmethod
    def join(scenes: list[Scene]) -> Scene: ...
    @staticmethod
    def open(
        path: str | PathLike[str], parameters: _Parameters, condition: str | None
    ) -> Scene: ...
    @staticmethod
    def parse(text: str, parameters: _Parameters, condition: str | None) -> Scene: ...
    def to_ron(self) -> str: ...
    @property
    def rounded_constants(self) -> bool: ...
    @property
    def degrees(self) -> list[int]: ...
    @property
    def names(self) -> list[str | None]: ...
    @property
    def cell_ids(self) -> list[int | None]: ...
    @property
    def material_ids(self) -> list[int | None]: ...
    def __len__(self) -> int: ...

@final
class Mesh:
    def __new__(cls, scene: Scene, options: dict[str, object], timeout: float) -> Mesh: ...
    def fields(self) -> dict[str, Any]: ...
    def encode(
        self, ending: str, two_sided: bool
    ) -> tuple[bytes, list[tuple[str, _Point, _Point]]]: ...

class _Topology(TypedDict):
    arrangement: tuple[int, int, int]
    cells: list[tuple[int, _Point, list[int], int]]
    components: list[tuple[int, int, bool, bool, int | None]]
    euler_characteristic: int
    singular_points: list[_Point]
    singular_curves: bool
    rounded_constants: bool
    bounds_ignored: bool

class _Singularities(TypedDict):
    singular_points: list[_Point]
    is_node: list[bool]
    at_infinity: int
    singular_curves: bool
    rounded_constants: bool

def adapters() -> list[tuple[str, str, str, str, bool]]: ...
def built_in() -> list[tuple[str, str, str]]: ...
def cast(
    engine: Engine, scene: Scene, rays: tuple[NDArray[Any], ...], query: str, tolerance: float
) -> Any: ...
def track(
    engine: Engine, scene: Scene, rays: tuple[NDArray[Any], ...], tolerance: float
) -> dict[str, NDArray[Any]]: ...
def exits(
    engine: Engine, scene: Scene, rays: tuple[NDArray[Any], ...], tolerance: float
) -> dict[str, NDArray[Any]]: ...
def cells_at(engine: Engine, scene: Scene, points: NDArray[np.float64]) -> NDArray[np.int32]: ...
def render(
    engine: Engine, scene: Scene, options: dict[str, object]
) -> tuple[
    list[int],
    NDArray[np.uint8],
    bytes,
    NDArray[np.float64] | None,
    NDArray[np.float32] | None,
    list[tuple[list[float], list[float]] | None],
    bool,
]: ...
def singular(scene: Scene, timeout: float) -> _Singularities: ...
def topology(scene: Scene, simply_connected: bool, timeout: float) -> _Topology: ...
def roots(
    polynomial: _Polynomial, interval: str, tolerance: str, method: str | None
) -> tuple[list[tuple[str, str, int | None]], int, list[str], bool]: ...
def common_root(
    polynomials: list[_Polynomial], interval: str, relative: bool
) -> tuple[float, float, list[float], list[float], int, bool]: ...
def run_command(words: list[str]) -> int | None: ...
