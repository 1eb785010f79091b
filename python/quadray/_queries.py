"""What can be asked of a surface, a solid and a scene."""

import math
import operator
import warnings
from collections.abc import Iterable
from typing import Literal, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _hits, _mesh, _native, _rays
from ._bounds import from_cut
from ._engine import Backend, report_fault
from ._hits import Hits
from ._mesh import Mesh
from ._picture import Picture
from ._topology import Singularities, Topology, analyse, find_singularities
from ._tracks import Exits, Tracks


class Queries:
    """Each releases the GIL, may be called from any thread, and stops on Ctrl-C."""

    _scene: _native.Scene

    @property
    def rounded_constants(self) -> bool:
        """Whether a constant such as `pi` was rounded. Each answer is then for what that gives."""
        return self._scene.rounded_constants

    def cast(
        self,
        origins: ArrayLike,
        directions: ArrayLike,
        *,
        query: Literal["first", "all", "any"] = "first",
        tmin: ArrayLike = 0.0,
        tmax: ArrayLike = math.inf,
        leaving: ArrayLike = False,
        from_surface: ArrayLike = -1,
        tolerance: float = 1e-9,
        backend: Backend = "auto",
        adapter: str | None = None,
    ) -> Hits:
        """Intersects the rays `origin + t * direction`, for `t` in `[tmin, tmax]`.

        Args:
            origins, directions: Arrays of the shape `(..., 3)`. They broadcast against each other
                and against `tmin`, `tmax`, `leaving` and `from_surface`. Every value is taken
                exactly, and a direction need not be a unit vector.
            query: `first` for each ray's least root, `all` for every distinct one, or `any` for
                only whether there is one.
            leaving: Whether the ray starts at an earlier hit, rounded to either side of the
                surface. The root nearest to `t = 0` on the whole line is then not reported.
            from_surface: The surface that the ray leaves, as in `Hits.surface`, or -1 for none.
                Only that surface's nearest root is skipped, which matters where surfaces meet.
            tolerance: The widest that `[t_lo, t_hi]` may be, in units of `t`.
            backend: `auto` is `cpu`, or a hardware GPU where it saves time. `gpu` takes any adapter.
            adapter: A part of the name of the adapter to use.

        Raises:
            ValueError: If a ray is not finite or has no direction, or an option is out of range.
            RuntimeError: If a GPU is demanded and none opens.
        """
        left = _rays.indices(from_surface, len(self._scene), "from_surface")
        shape, rays = _rays.broadcast(origins, directions, tmin, tmax, leaving, left)
        engine = _native.Engine(backend, adapter)
        answer = _native.cast(engine, self._scene, rays, query, tolerance)
        report_fault(engine)
        if query == "any":
            return _hits.from_kinds(answer[0], answer[1], shape)
        return _hits.from_columns(answer, answer[0].shape if query == "all" else shape)

    def track(
        self,
        origins: ArrayLike,
        directions: ArrayLike,
        *,
        tmin: ArrayLike = 0.0,
        tmax: ArrayLike = math.inf,
        tolerance: float = 1e-9,
        backend: Backend = "auto",
        adapter: str | None = None,
    ) -> Tracks:
        """The solids or a model's cells along each ray, with every gap and overlap.

        In a model, a track ends at a surface with a boundary condition. The arguments are as for
        `cast`.

        Raises:
            ValueError: If there is no solid, and as `cast` does.
        """
        _, rays = _rays.broadcast(origins, directions, tmin, tmax, False, np.array(-1, np.int64))
        engine = _native.Engine(backend, adapter)
        columns = _native.track(engine, self._scene, rays, tolerance)
        report_fault(engine)
        return Tracks(**columns)

    def exits(
        self,
        origins: ArrayLike,
        directions: ArrayLike,
        *,
        tmin: ArrayLike = 0.0,
        tmax: ArrayLike = math.inf,
        tolerance: float = 1e-9,
        backend: Literal["cpu", "exact"] = "cpu",
    ) -> Exits:
        """Where each ray's `track` leaves its last cell.

        A ray that is reflected there, or scattered at its `tmax`, can go on from `Exits.point`, and
        is never lost.
        """
        left = np.array(-1, np.int64)
        shape, rays = _rays.broadcast(origins, directions, tmin, tmax, False, left)
        columns = _native.exits(_native.Engine(backend, None), self._scene, rays, tolerance)
        shapes = {"point": (*shape, 3), "normal": (*shape, 3)}
        return Exits(**{key: own.reshape(shapes.get(key, shape)) for key, own in columns.items()})

    def cell_at(
        self, points: ArrayLike, *, backend: Literal["cpu", "exact"] = "cpu"
    ) -> NDArray[np.int32]:
        """The cell that holds each point of an array of the shape `(..., 3)`, or -1."""
        given = _rays.vectors(points, "points")
        flat = np.ascontiguousarray(given, np.float64).reshape(-1, 3)
        cells = _native.cells_at(_native.Engine(backend, None), self._scene, flat)
        return cells.reshape(given.shape[:-1])

    def render(
        self,
        size: SupportsIndex | Iterable[SupportsIndex] | None = None,
        *,
        samples: int = 16,
        view: tuple[float, float, float] | None = None,
        turn: tuple[float, float] = (0, 0),
        zoom: float = 1,
        shadows: bool | None = None,
        occlusion: bool | None = None,
        transparent: bool | None = None,
        color_by: Literal["material", "cell"] = "material",
        background: str | None = None,
        front_color: str | None = None,
        back_color: str | None = None,
        axes: bool | None = None,
        thin_parts: Literal["auto", "on", "off"] = "auto",
        mark_singular: bool = False,
        mark_size: float | None = None,
        mark_color: str | None = None,
        depth: bool = False,
        normals: bool = False,
        backend: Backend = "auto",
        adapter: str | None = None,
    ) -> Picture:
        """Draws a picture. What is left at `None` is as the scene has it, or else off.

        Args:
            size: The width and the height, or one number for a square. A surface's is 1024.
            samples: The rays for a pixel at an edge. With 1, each has only its centre's.
            view: Looks from this direction, such as `(0, 0, 1)` for above, and shows everything.
            turn: Moves the camera round the subject by these degrees, rightwards and upwards.
            zoom: Makes everything this many times as large.
            color_by: What gives each cell of an OpenMC model its colour.
            background, front_color, back_color: Each is `#rrggbb`. The front is where the formula
                is positive.
            axes: Whether to draw labelled axes.
            thin_parts: When to draw curves and isolated points, which rays miss.
            mark_singular: Marks singular curves and points, which takes as long as `singular`.
            mark_size, mark_color: Marks them this many pixels wide, or in this `#rrggbb`.
            depth, normals: Whether to keep `Picture.depth` and `Picture.normals`.
            backend, adapter: As for `cast`.
        """
        if len(turn) != 2 or not all(map(math.isfinite, turn)):
            raise ValueError(f"turn must be two finite angles, not {turn}")
        if not 0 < zoom < math.inf:
            raise ValueError(f"zoom must be a finite number above 0, not {zoom}")
        options: dict[str, object] = {
            "size": None if size is None else sides(size),
            "samples": count(samples, "the number of samples"),
            "turn": turn,
            "zoom": zoom,
            "shadows": shadows,
            "occlusion": occlusion,
            "transparent": transparent,
            "color_by": color_by,
            "background": background,
            "front_color": front_color,
            "back_color": back_color,
            "view": view,
            "axes": axes,
            "thin_parts": thin_parts,
            "mark_singular": mark_singular or mark_size is not None or mark_color is not None,
            "mark_size": mark_size,
            "mark_color": mark_color,
            "depth": depth,
            "normals": normals,
        }
        engine = _native.Engine(backend, adapter)
        (width, height), pixels, png, depths, gradients, cuts, gave_up = _native.render(
            engine, self._scene, options
        )
        report_fault(engine)
        if gave_up:
            message = "any curves and isolated points are not drawn; thin_parts='on' takes the time"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        return Picture(
            pixels.reshape(height, width, -1),
            png,
            None if depths is None else depths.reshape(height, width),
            None if gradients is None else gradients.reshape(height, width, 3),
            tuple(None if cut is None else from_cut(*cut) for cut in cuts),
            gave_up,
        )

    def mesh(
        self,
        *,
        tolerance: float | None = None,
        thickness: float | None = None,
        hollow: bool = False,
        size_mm: float | None = None,
        front_color: str | None = None,
        back_color: str | None = None,
        work_limit: float | None = None,
        timeout: float | None = None,
    ) -> Mesh:
        """A mesh that is proven isotopic to each surface within its bounds, and near it.

        Args:
            tolerance: How far apart the two may be. By default, a thousandth of the size.
            thickness: Makes a printable solid with walls this thick, in the surface's own units.
            hollow: Keeps that solid's sealed cavities, which are otherwise filled.
            size_mm: Scales the mesh until its longest side is this.
            front_color, back_color: As for `render`.
            work_limit: The work that exact analysis may take, in about seconds: 60 by default.
                What is past it is in `Mesh.unproven`, and gives a `RuntimeWarning`.
            timeout: The seconds after which to raise `TimeoutError`.
        """
        if hollow and thickness is None:
            raise ValueError("hollow needs a thickness")
        options: dict[str, object] = {
            "tolerance": tolerance,
            "thickness": thickness,
            "hollow": hollow,
            "size_mm": size_mm,
            "front_color": front_color,
            "back_color": back_color,
            "work_limit": work_limit,
        }
        return _mesh.make(self, options, seconds(timeout))

    def topology(self, *, simply_connected: bool = False, timeout: float | None = None) -> Topology:
        """The exact shape in all of space: bounds are ignored, and several surfaces are united.

        Args:
            simply_connected: Cuts the cells until each is a point, an interval or a disc.
            timeout: The seconds after which to raise `TimeoutError`. The time that is needed grows
                steeply with the degree.
        """
        return analyse(self._scene, simply_connected, seconds(timeout))

    def singular(self, *, timeout: float | None = None) -> Singularities:
        """The real singular points, proven, in all of space: as for `topology`, but far sooner.

        Args:
            timeout: The seconds after which to raise `TimeoutError`.
        """
        return find_singularities(self._scene, seconds(timeout))


def seconds(timeout: float | None) -> float:
    if timeout is not None and not timeout > 0:
        raise ValueError(f"the timeout must be more than 0 seconds, not {timeout}")
    return math.inf if timeout is None else timeout


def sides(size: SupportsIndex | Iterable[SupportsIndex]) -> list[int]:
    given = list(size) if isinstance(size, Iterable) else [size, size]
    if len(given) != 2:
        raise ValueError(f"size must be (width, height) or one number, not {size!r}")
    return [count(side, "a side of the picture") for side in given]


def count(value: SupportsIndex, what: str) -> int:
    """A number that the library can take, to hold it to a limit of its own."""
    number = operator.index(value)
    if not 0 <= number < 2**32:
        raise ValueError(f"{what} cannot be {number}")
    return number
