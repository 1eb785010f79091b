"""Topology."""

import pytest
from support import DENSE, HANG, SPHERE

from quadray import Arrangement, Component, Scene, Surface


def test_the_torus(torus: Surface) -> None:
    topology = torus.topology()
    assert (topology.components, topology.euler_characteristic) == (1, 0)
    assert topology.component_details == (Component(2, 0, compact=True, smooth=True, genus=1),)
    # The vertex is on the axis, where the polynomial is (z^2 + 3)^2.
    assert topology.arrangement == Arrangement(vertices=1, edges=2, faces=3)
    assert [cell.dimension for cell in topology.cells] == [1, 1, 2, 2]
    assert topology.cells[3].boundary == (0, 1)


def test_singularities() -> None:
    cone = Surface("(x - 1)^2 + (y - 2)^2 = (z - 3)^2").topology()
    assert (cone.singular_points, cone.singular_curves) == (((1, 2, 3),), False)
    assert Surface("x^2 = y^2 z").topology().singular_curves


def test_simply_connected_cells_add_up_to_the_euler_characteristic() -> None:
    cells = Surface(SPHERE).topology(simply_connected=True).cells
    assert sum((-1) ** cell.dimension for cell in cells) == 2


def test_a_scene_is_the_union_of_its_surfaces() -> None:
    topology = Scene([Surface(SPHERE), Surface("z = 2")]).topology()
    assert (topology.components, topology.euler_characteristic) == (2, 3)


def test_timeout() -> None:
    with pytest.raises(TimeoutError, match="the timeout of 0.05 s"):
        Surface(DENSE).topology(timeout=0.05)
    with pytest.raises(ValueError, match="the timeout must be more than 0"):
        Surface(SPHERE).topology(timeout=0)


def test_it_says_when_bounds_were_ignored() -> None:
    assert [Surface("z", bounds=b).topology().bounds_ignored for b in (None, 1)] == [False, True]


def test_singular_points_are_found_with_exact_constants() -> None:
    found = Surface("2x^2 + y^2 + z^2 + 2sqrt(2) xyz = 1").singular(timeout=HANG)
    assert (found.nodes, found.at_infinity, found.singular_curves) == (4, 0, False)
    assert found.singular_points[0] == (-(0.5**0.5), -1, -1)
    assert Surface("x^2 + y^2 = z^3").singular().is_node == (False,)
