"""Surfaces, solids and scenes: how they are made, and what their pickles hold."""

from collections.abc import Iterable
from dataclasses import asdict, astuple
from os import PathLike, fspath
from pathlib import Path
from typing import Any, ClassVar

from . import _built_in, _native
from ._bounds import Ball, Bounds, Box, from_region, spell_region, to_region
from ._queries import Queries
from ._spelling import Formula, Parameters, spell_formula, spell_parameters
from ._transform import Transform

#: The layout of a pickle's state. Later releases must go on reading every earlier one.
PICKLE_FORMAT = 2

#: A scene's `repr` lists no more degrees than this.
LISTED = 8


class Part(Queries):
    """What a surface and a solid have in common."""

    _is_solid: ClassVar[bool]

    def __init__(
        self,
        formula: Formula,
        parameters: Parameters | None = None,
        bounds: Bounds | None = None,
        *,
        where: str | None = None,
        transform: Transform | None = None,
    ) -> None:
        if not isinstance(transform, Transform | None):
            raise TypeError(f"transform must be a Transform, not {type(transform).__name__}")
        self._parameters = spell_parameters(parameters)
        self._formula = spell_formula(formula, ["x", "y", "z", *self._parameters])
        self._region = None if bounds is None else to_region(bounds)
        self._where, self._transform = where, transform
        self._scene = _native.Scene.from_part(
            self._formula,
            self._is_solid,
            list(self._parameters.items()),
            None if self._region is None else spell_region(self._region),
            where,
            None if transform is None else astuple(transform),
        )

    @property
    def formula(self) -> str:
        """The formula, or a solid's condition, as text."""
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
    def where(self) -> str | None:
        """The condition that cuts it, if there is one."""
        return self._where

    @property
    def transform(self) -> Transform | None:
        """What moves it, with its bounds and its cut."""
        return self._transform

    @property
    def degree(self) -> int:
        """The degree, once repeated factors are removed. A solid's is the sum of its faces'."""
        return self._scene.degrees[0]

    def __repr__(self) -> str:
        names = ("parameters", "bounds", "where", "transform")
        given = "".join(f", {name}={value!r}" for name in names if (value := getattr(self, name)))
        return f"{type(self).__name__}({self._formula!r}{given})"

    def __getstate__(self) -> dict[str, Any]:
        return {
            "format": PICKLE_FORMAT,
            "formula": self._formula,
            "parameters": self._parameters,
            "bounds": self._region,
            "where": self._where,
            "transform": None if self._transform is None else asdict(self._transform),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format(state)
        Part.__init__(
            self,
            state["formula"],
            state["parameters"],
            None if state["bounds"] is None else from_region(state["bounds"]),
            where=state.get("where"),
            transform=Transform(**state["transform"]) if state.get("transform") else None,
        )


class Surface(Part):
    """The real zeros of a polynomial in x, y and z. Make it once, and reuse it.

    Args:
        formula: Text such as `"x^2 + y^2 = z"`, or a SymPy expression, `Eq` or `Poly`.
        parameters: A value for each other name: a number, a `Fraction`, or a formula.
        bounds: A `Ball`, a `Box`, or the radius of a ball about the origin, to cut the surface to.
        where: A condition such as `"0 < z < 1"`. Only the part on which it holds is kept.
        transform: Moves the surface, with its bounds and its cut.

    A number means what it spells, so `0.1` is 1/10. An algebraic constant, such as `sqrt(5)`, is
    exact, and one such as `pi` becomes its nearest float. Repeated factors are removed.

    Raises:
        ValueError: If the formula is not algebraic, is zero, or is past a limit.
    """

    _is_solid = False


class Solid(Part):
    """The set on which a condition holds, such as `"x^2 + y^2 < 1 & 0 < z < 2"`.

    A ray hits it where it enters or leaves, and the normal points outward. The other arguments are
    as for a `Surface`, but a solid that is cut stays closed.
    """

    _is_solid = True


class Scene(Queries):
    """Surfaces and solids together, those of a scene file, or the cells of an OpenMC model.

    `Hits.surface` says which of them a ray met.
    """

    def __init__(self, surfaces: Iterable[Surface | Solid]) -> None:
        #: None if the scene was read from text.
        self._surfaces: list[Surface | Solid] | None = list(surfaces)
        for surface in self._surfaces:
            if not isinstance(surface, Part):
                given = type(surface).__name__
                raise TypeError(f"a scene is made of surfaces and solids, not {given}")
        self._scene = _native.Scene.join([surface._scene for surface in self._surfaces])

    @classmethod
    def open(
        cls,
        path: str | PathLike[str],
        parameters: Parameters | None = None,
        *,
        where: str | None = None,
    ) -> "Scene":
        """Reads a scene file, one of SURFER's, or an OpenMC model.

        `parameters` replace the file's values, and `where` cuts all that is in it. As for the
        command, the name of a built-in scene will do, unless a file has it.
        """
        if fspath(path) in _built_in.scenes() and not Path(path).is_file():
            return cls.parse(_built_in.text_of(fspath(path)), parameters, where=where)
        values = list(spell_parameters(parameters).items())
        return cls._of(_native.Scene.open(path, values, where))

    @classmethod
    def built_in(cls, name: str, parameters: Parameters | None = None) -> "Scene":
        """One of the scenes that `quadray.scenes()` lists."""
        return cls.parse(_built_in.text_of(name), parameters)

    @classmethod
    def parse(
        cls, text: str, parameters: Parameters | None = None, *, where: str | None = None
    ) -> "Scene":
        """Reads the text of such a file."""
        values = list(spell_parameters(parameters).items())
        return cls._of(_native.Scene.parse(text, values, where))

    @classmethod
    def _of(cls, native: _native.Scene) -> "Scene":
        scene = cls.__new__(cls)
        scene._surfaces, scene._scene = None, native
        return scene

    @property
    def names(self) -> list[str | None]:
        """The name in the scene file of each surface and solid, in the order of `Hits.surface`."""
        return self._scene.names

    @property
    def cell_ids(self) -> list[int | None]:
        """Likewise, the id of each cell of an OpenMC model."""
        return self._scene.cell_ids

    @property
    def material_ids(self) -> list[int | None]:
        """Likewise, the id of each cell's material."""
        return self._scene.material_ids

    def __repr__(self) -> str:
        if len(self._scene) > LISTED:
            return f"<Scene of {len(self._scene)} parts>"
        return f"<Scene of surfaces of degree {', '.join(map(str, self._scene.degrees))}>"

    def __getstate__(self) -> dict[str, Any]:
        if self._surfaces is not None:
            return {"format": PICKLE_FORMAT, "surfaces": self._surfaces}
        return {"format": PICKLE_FORMAT, "text": self._scene.to_ron()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format(state)
        if "text" in state:
            self._surfaces, self._scene = None, _native.Scene.parse(state["text"], [], None)
        else:
            Scene.__init__(self, state["surfaces"])


def check_format(state: dict[str, Any]) -> None:
    if state["format"] > PICKLE_FORMAT:
        raise ValueError(
            f"this pickle has format {state['format']}, and quadray {_native.VERSION} reads up to "
            f"format {PICKLE_FORMAT}; upgrade quadray"
        )
