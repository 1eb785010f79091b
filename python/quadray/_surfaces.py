"""Surfaces and scenes: how they are made, and what their pickles hold."""

from collections.abc import Iterable
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from . import _built_in, _native
from ._bounds import Ball, Bounds, Box, from_region, spell_region, to_region
from ._queries import Queries
from ._spelling import Formula, Parameters, spell_formula, spell_parameters

#: The layout of a pickle's state. Later releases must go on reading every earlier one.
PICKLE_FORMAT = 1


class Surface(Queries):
    """The real zeros of a polynomial in x, y and z. Make it once, and reuse it.

    Args:
        formula: Text such as `"x^2 + y^2 = z"`, or a SymPy expression, `Eq` or `Poly`.
        parameters: A value for each other name: a number, a `Fraction`, or a formula.
        bounds: A `Ball`, a `Box`, or the radius of a ball about the origin, to cut the surface to.

    A number means what it spells, so `0.1` is 1/10. An algebraic constant, such as `sqrt(5)`, is
    exact, and one such as `pi` becomes its nearest float. Repeated factors are removed.

    Raises:
        ValueError: If the formula is not a polynomial, is zero, or is past a limit.
    """

    def __init__(
        self,
        formula: Formula,
        parameters: Parameters | None = None,
        bounds: Bounds | None = None,
    ) -> None:
        self._parameters = spell_parameters(parameters)
        self._formula = spell_formula(formula, ["x", "y", "z", *self._parameters])
        self._region = None if bounds is None else to_region(bounds)
        region = None if self._region is None else spell_region(self._region)
        self._scene = _native.Scene.from_formula(
            self._formula, list(self._parameters.items()), region
        )

    @property
    def formula(self) -> str:
        """The formula as text."""
        return self._formula

    @property
    def parameters(self) -> dict[str, str]:
        """A copy of the parameters, as text."""
        return dict(self._parameters)

    @property
    def bounds(self) -> Ball | Box | None:
        """The bounds, if there are any."""
        return None if self._region is None else from_region(self._region)

    @property
    def degree(self) -> int:
        """The degree, once repeated factors are removed."""
        return self._scene.degrees[0]

    def __repr__(self) -> str:
        options = {"parameters": self._parameters, "bounds": self.bounds}
        given = "".join(f", {name}={value!r}" for name, value in options.items() if value)
        return f"Surface({self._formula!r}{given})"

    def __getstate__(self) -> dict[str, Any]:
        return {
            "format": PICKLE_FORMAT,
            "formula": self._formula,
            "parameters": self._parameters,
            "bounds": self._region,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format(state)
        bounds = None if state["bounds"] is None else from_region(state["bounds"])
        Surface.__init__(self, state["formula"], state["parameters"], bounds)


class Scene(Queries):
    """Several surfaces together, or those of a scene file with its camera, materials and lights.

    `Hits.surface` says which of them a ray met.
    """

    def __init__(self, surfaces: Iterable[Surface]) -> None:
        #: None if the scene was read from text.
        self._surfaces: list[Surface] | None = list(surfaces)
        for surface in self._surfaces:
            if not isinstance(surface, Surface):
                raise TypeError(f"a scene is made of surfaces, not {type(surface).__name__}")
        self._scene = _native.Scene.join([surface._scene for surface in self._surfaces])

    @classmethod
    def open(cls, path: str | PathLike[str], parameters: Parameters | None = None) -> "Scene":
        """Reads a scene file, or one of SURFER's. `parameters` replace the file's values.

        As for the command, the name of a built-in scene will do, unless a file has it.
        """
        if fspath(path) in _built_in.scenes() and not Path(path).is_file():
            return cls.built_in(fspath(path), parameters)
        return cls._of(_native.Scene.open(path, list(spell_parameters(parameters).items())))

    @classmethod
    def built_in(cls, name: str, parameters: Parameters | None = None) -> "Scene":
        """One of the scenes that `quadray.scenes()` lists."""
        return cls.parse(_built_in.text_of(name), parameters)

    @classmethod
    def parse(cls, text: str, parameters: Parameters | None = None) -> "Scene":
        """Reads the text of such a file."""
        return cls._of(_native.Scene.parse(text, list(spell_parameters(parameters).items())))

    @classmethod
    def _of(cls, native: _native.Scene) -> "Scene":
        scene = cls.__new__(cls)
        scene._surfaces, scene._scene = None, native
        return scene

    def __repr__(self) -> str:
        return f"<Scene of surfaces of degree {', '.join(map(str, self._scene.degrees))}>"

    def __getstate__(self) -> dict[str, Any]:
        if self._surfaces is None:
            return {"format": PICKLE_FORMAT, "text": self._scene.to_ron()}
        return {"format": PICKLE_FORMAT, "surfaces": self._surfaces}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format(state)
        if "text" in state:
            self._surfaces, self._scene = None, _native.Scene.parse(state["text"], [])
        else:
            Scene.__init__(self, state["surfaces"])


def check_format(state: dict[str, Any]) -> None:
    if state["format"] > PICKLE_FORMAT:
        raise ValueError(
            f"this pickle has format {state['format']}, and quadray {_native.VERSION} reads up to "
            f"format {PICKLE_FORMAT}; upgrade quadray"
        )
