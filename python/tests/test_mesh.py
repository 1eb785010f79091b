"""Meshes, with their files judged by trimesh and manifold3d."""

import io
import json
import pickle
from pathlib import Path

import manifold3d
import numpy as np
import pytest
import trimesh
from support import ROOT, SPHERE

import quadray
from quadray import Ball, Scene, Surface

CASES = json.loads((ROOT / "tests/data/topology.json").read_text())["cases"]
EQUATIONS = {case["name"]: case["equation"] for case in CASES} | {
    "spheres 0.001 apart": "(x^2+y^2+z^2-1)*((x-2.001)^2+y^2+z^2-1)",
    "node": "x^2+y^2-z^2+z^4",
}
FORMATS = ["stl", "obj", "ply", "glb", "3mf"]


def reread(mesh: quadray.Mesh, path: Path) -> trimesh.Trimesh:
    assert mesh.save(path) == ()
    loaded = trimesh.load(path, force="mesh")
    assert isinstance(loaded, trimesh.Trimesh)
    return loaded


@pytest.mark.parametrize(
    "name",
    [
        "dupin",
        "hunt",
        "star",
        "squared sphere",
        "spheres that touch",
        "spheres 0.001 apart",
        "node",
    ],
)
def test_every_format_has_the_surface_s_topology(name: str, tmp_path: Path) -> None:
    surface = Surface(EQUATIONS[name])
    topology, mesh = surface.topology(), surface.mesh(tolerance=0.02)
    assert (mesh.distance_bound, mesh.unproven) == (0.02, ())
    for ending in FORMATS:
        loaded = reread(mesh, tmp_path / f"mesh.{ending}")
        assert loaded.body_count == mesh.components == topology.components, ending
        assert loaded.euler_number == topology.euler_characteristic, ending
        assert loaded.is_watertight and loaded.is_winding_consistent, ending


@pytest.mark.parametrize(
    ("name", "thickness"), [("barth-sextic", 0.2), ("whitney-umbrella", 0.2), ("steiner", 0.1)]
)
def test_a_thickened_surface_is_one_printable_piece(
    name: str, thickness: float, tmp_path: Path
) -> None:
    mesh = Scene.built_in(name).mesh(tolerance=thickness / 8, thickness=thickness, size_mm=80)
    loaded = reread(mesh, tmp_path / "solid.stl")
    assert loaded.is_volume and loaded.body_count == 1
    assert loaded.extents.max() == pytest.approx(80)
    arrays = manifold3d.Mesh(loaded.vertices.astype(np.float32), loaded.faces.astype(np.uint32))
    solid = manifold3d.Manifold(arrays)
    assert solid.status() == manifold3d.Error.NoError and len(solid.decompose()) == 1


def test_normals_and_colours_reach_the_files(tmp_path: Path) -> None:
    mesh = Surface(SPHERE).mesh(tolerance=0.05, front_color="#f00", back_color="#00f")
    np.testing.assert_allclose(mesh.normals, mesh.vertices, atol=1e-9)
    for ending in ("obj", "ply"):
        loaded = reread(mesh, tmp_path / f"ball.{ending}")
        assert set(map(tuple, loaded.visual.vertex_colors)) == {(255, 0, 0, 255)}
    mesh.save(tmp_path / "ball.glb", two_sided=True)
    sides = trimesh.load(tmp_path / "ball.glb").geometry.values()
    looks = {tuple(side.visual.material.baseColorFactor): side.volume > 0 for side in sides}
    assert looks == {(255, 0, 0, 255): True, (0, 0, 255, 255): False}


def test_a_format_with_no_lines_says_what_it_loses(tmp_path: Path) -> None:
    mesh = Surface("x^2 = y^2 z", bounds=1).mesh(tolerance=0.02)
    np.testing.assert_array_equal(np.sort(mesh.vertices[mesh.lines[0], 2]), [-1, 0])
    with pytest.warns(RuntimeWarning, match="thin parts"):
        assert mesh.save(tmp_path / "umbrella.stl") == (("thin parts", (0, 0, -1), (0, 0, 0)),)


def test_a_pickled_mesh_writes_the_same_file() -> None:
    mesh = Surface("z = x y").mesh(tolerance=0.05)
    files = [io.BytesIO(), io.BytesIO()]
    mesh.save(files[0], "ply")
    pickle.loads(pickle.dumps(mesh)).save(files[1], "ply")
    assert files[0].getvalue() == files[1].getvalue()
    assert isinstance(mesh.cuts[0], Ball)


def test_bad_requests_are_refused_and_write_nothing(tmp_path: Path) -> None:
    with pytest.raises(ValueError, match="the tolerance must be a finite number above 0"):
        Surface(SPHERE).mesh(tolerance=0)
    with pytest.raises(ValueError, match="hollow needs a thickness"):
        Surface(SPHERE).mesh(hollow=True)
    with pytest.raises(ValueError, match="format must be one of"):
        Surface(SPHERE).mesh(tolerance=0.1).save(tmp_path / "ball.png")
    assert not list(tmp_path.iterdir())
