"""Cuts, solids, transforms, tracks and models."""

import math
import runpy

import numpy as np
import pytest
import sympy
from support import EAST, ROOT

from quadray import Boundary, Box, Scene, SegmentKind, Solid, Surface, Transform

PIN = ROOT / "examples/pin-cell.xml"


def test_a_cut_moves_with_its_surface():
    moved = Transform(rotate=(0, 90, 0), translate=(5, 0, 0))
    cap = Surface("x^2 + y^2 + z^2 = r^2", {"r": 2}, where="z > r / 2", transform=moved)
    hits = cap.cast([0, 0, 0], EAST, query="all")
    np.testing.assert_allclose([hits.t[0], *hits.normal[0]], [7, 1, 0, 0], atol=1e-7)
    assert len(hits) == 1
    assert repr(eval(repr(cap))) == repr(cap)


def test_sympy_s_roots_quotients_and_extremes_are_cuts():
    x, y, z = sympy.symbols("x y z")
    for formula in (2 / x + y - 1, sympy.sqrt(x + 2) - 2, sympy.Max(x, y, sympy.Min(z, x)) - 2):
        assert Surface(formula).cast([-9, 0, 0], EAST, query="all").t.round(6).tolist() == [11]


def test_tracks_have_overlaps_and_no_row_between_solids():
    scene = Scene([Surface("x"), Solid("1 < x < 3"), Solid("2 < x < 4 | 5 < x")])
    tracks = scene.track([[0, 0, 0], [0, 0, 0]], [[-1, 0, 0], EAST])
    assert tracks.ray.tolist() == [1] * 5
    assert tracks.cell.tolist() == [0, 0, 1, 1, 1]
    assert (tracks.kind == SegmentKind.OVERLAP).tolist() == [False, True, True, False, False]
    np.testing.assert_allclose(tracks.length, [1, 1, 1, 1, math.inf])
    assert tracks.to_records()["t_in"].tolist() == tracks.t_in.tolist()
    assert scene.cell_at([[[1, 0, 0], [1.5, 0, 0], [9, 0, 0]]]).tolist() == [[-1, 0, 1]]
    assert len(scene.track([], [])) == 0


def test_a_ray_goes_on_from_its_exit():
    model = Scene.open(PIN)
    exits = model.exits([0, 0, 0], [EAST, [0, 0, 1]])
    assert exits.boundary.tolist() == [Boundary.REFLECTIVE] * 2
    assert exits.cell.tolist() == model.cell_at(exits.point).tolist() == [4, 1]
    np.testing.assert_allclose(exits.normal, [EAST, [0, 0, 1]])
    assert (model.cell_ids, model.material_ids) == ([1, 3, 4], [1, 2, 3])


def test_a_model_is_cut_open_and_coloured():
    picture = Scene.open(PIN, where="x < 0").render(32, color_by="cell")
    assert len(np.unique(picture.pixels.reshape(-1, 3), axis=0)) > 4
    assert all(isinstance(cut, Box | None) for cut in picture.cuts)


def test_parts_have_their_names():
    assert Scene.open(ROOT / "examples/solids.ron").names == [None, "dish", "die", "ring", None]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Surface("x").track([0, 0, 0], EAST), "there is none"),
        (lambda: Solid("x^2 + y^2 = 1"), "compar|condition"),
        (lambda: Solid("x < 1").cell_at([0, math.nan, 0]), "not finite"),
        (lambda: Solid("x < 1").track([0, 0, 0], [0, 0, 0]), "ray 0"),
        (lambda: Solid("x < 1", transform=Transform(scale=0)), "scale"),
        (lambda: Transform(rotate=(1, 2)), "three numbers"),
        (lambda: Scene.open(PIN).render(8, color_by="id"), "color_by"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_asphere_focuses_and_its_tilt_blurs():
    spots = runpy.run_path(str(ROOT / "python/examples/spot_diagram.py"))["spots"]
    assert np.abs(spots(0)).max() < 1e-5
    assert spots(2).std(axis=0).max() > 1e-3


def test_cell_volumes_are_within_their_error():
    volumes = runpy.run_path(str(ROOT / "python/examples/cell_volumes.py"))["volumes"]
    found = volumes(Scene.open(PIN), Box((-0.63, -0.63, -1), (0.63, 0.63, 1)), 20_000)
    discs = [0, *(math.pi * radius**2 for radius in (0.39, 0.4, 0.46)), 1.26**2]
    for cell, area in enumerate(np.diff(discs), 1):
        volume, error = found[cell]
        assert abs(volume - 2 * area) < 4 * error < 0.2 * area


def test_a_model_with_no_end_is_meshed_within_a_box() -> None:
    mesh = Scene.parse(PIN.read_text().replace(" 8 -9", "")).mesh(tolerance=0.01)
    assert (mesh.components, mesh.euler_characteristic, mesh.unproven) == (3, 2, ())
    assert isinstance(mesh.cuts[0], Box) and not mesh.rounded_constants
