"""Ray intersection with algebraic surfaces, on the GPU or the CPU, with every answer proven.

>>> import quadray
>>> torus = quadray.Surface("(x^2+y^2+z^2+3)^2 - 16*(x^2+y^2)")
>>> torus.cast([-5, 0, 0], [1, 0, 0], query="all").t.round(6)
array([2., 4., 6., 8.])
>>> torus.topology().euler_characteristic
0
>>> torus.render(size=(64, 48)).pixels.shape
(48, 64, 3)
"""

from . import _native
from ._bounds import Ball, Box
from ._built_in import scenes
from ._engine import Adapter, Check, adapters, check
from ._hits import Hits, Kind
from ._mesh import Doubt, Mesh
from ._picture import Picture
from ._roots import CommonRoot, RootInterval, Roots, common_root, roots
from ._surfaces import Scene, Solid, Surface
from ._topology import Arrangement, Cell, Component, Singularities, Topology
from ._tracks import Boundary, Exits, SegmentKind, Tracks
from ._transform import Transform

__version__: str = _native.VERSION

__all__ = [
    "Adapter",
    "Arrangement",
    "Ball",
    "Boundary",
    "Box",
    "Cell",
    "Check",
    "CommonRoot",
    "Component",
    "Doubt",
    "Exits",
    "Hits",
    "Kind",
    "Mesh",
    "Picture",
    "RootInterval",
    "Roots",
    "Scene",
    "SegmentKind",
    "Singularities",
    "Solid",
    "Surface",
    "Topology",
    "Tracks",
    "Transform",
    "adapters",
    "check",
    "common_root",
    "roots",
    "scenes",
]

# Pickles then name no private module, so those are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
del _name
