"""Pictures, and scene files."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import SPHERE

from quadray import Ball, Scene, Surface, scenes

FROM_ABOVE = """Scene(
    surfaces: [Surface(equation: "x^2 + (y - 1)^2 + z^2 = r^2", parameters: {"r": 1})],
    camera: Camera(
        position: (0, 0, 5), look_at: (0, 0, 0), up: (0, 1, 0), projection: Orthographic(height: 5),
    ),
    size: (7, 5),
)"""


def test_a_picture_is_an_array_a_file_and_a_notebook_s_output(
    torus: Surface, tmp_path: Path
) -> None:
    picture = torus.render(size=(40, 30))
    pixels = np.asarray(picture)
    assert (pixels.shape, pixels.dtype, picture.size) == ((30, 40, 3), np.uint8, (40, 30))
    assert len(np.unique(pixels.reshape(-1, 3), axis=0)) > 100
    assert np.array(picture).flags.writeable and not pixels.flags.writeable
    assert np.asarray(picture, dtype=float).dtype == float

    stream = io.BytesIO()
    picture.save(stream)
    picture.save(tmp_path / "torus.png")
    for file in (stream, tmp_path / "torus.png", io.BytesIO(picture._repr_png_())):
        with Image.open(file) as image:
            np.testing.assert_array_equal(image, pixels)
    with pytest.raises(ValueError, match="pictures are saved as PNG"):
        picture.save(tmp_path / "torus.jpg")


def test_depths_and_normals_run_from_the_top_left(backend: str) -> None:
    scene = Scene.parse(FROM_ABOVE, {"r": 0.5})
    picture = scene.render(samples=1, depth=True, normals=True, transparent=True, backend=backend)
    assert np.argwhere(np.isfinite(picture.depth)).tolist() == [[1, 3]]
    assert np.argwhere(picture.pixels[..., 3]).tolist() == [[1, 3]]
    assert picture.depth[1, 3] == pytest.approx(4.5, abs=0.25)
    assert picture.normals[1, 3, 2] > 0.99


@pytest.mark.parametrize(
    ("options", "pixels"),
    [
        ({"turn": (0, 90)}, [[2, 3]]),
        ({"zoom": 2}, [[0, 3]]),
    ],
)
def test_the_camera_moves(options: dict[str, object], pixels: list[list[int]]) -> None:
    depth = Scene.parse(FROM_ABOVE, {"r": 0.25}).render(depth=True, **options).depth
    assert np.argwhere(np.isfinite(depth)).tolist() == pixels


@pytest.mark.parametrize(
    "options",
    [{"shadows": True}, {"occlusion": True}, {"thin_parts": "off"}, {"mark_singular": True}],
)
def test_each_option_changes_the_picture(options: dict[str, object]) -> None:
    umbrella = Surface("x^2 = y^2 z", bounds=1)
    plain = umbrella.render(24, samples=1, turn=(90, 20))
    assert np.any(umbrella.render(24, samples=1, turn=(90, 20), **options).pixels != plain.pixels)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": (0, 5)}, "the size 0x5 has no pixels"),
        ({"size": 20_000}, "over the limit of 16384 pixels a side"),
        ({"size": (-1, 5)}, "a side of the picture cannot be -1"),
        ({"size": (1, 2, 3)}, r"size must be \(width, height\)"),
        ({"samples": 0}, "from 1 to the limit of 1024, not 0"),
        ({"mark_color": "pink"}, "#rrggbb"),
        ({"mark_size": 0}, "from 1"),
        ({"thin_parts": "yes"}, "thin_parts must be one of"),
        ({"zoom": 0}, "zoom must be a finite number above 0"),
        ({"turn": (np.nan, 0)}, "turn must be two finite angles"),
    ],
)
def test_bad_options_are_refused(options: dict[str, object], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        Surface(SPHERE).render(**options)


def test_bad_scenes_are_refused(tmp_path: Path) -> None:
    with pytest.raises(ValueError, match="cannot read .*absent.ron"):
        Scene.open(tmp_path / "absent.ron")
    with pytest.raises(ValueError, match="no formula uses the parameter `R`"):
        Scene.parse(FROM_ABOVE, {"R": 1})
    with pytest.raises(ValueError, match="at least one surface"):
        Scene([])
    with pytest.raises(TypeError, match="made of surfaces and solids, not str"):
        Scene([SPHERE])


def test_a_picture_gives_the_cuts_that_it_chose() -> None:
    picture = Scene([Surface("z"), Surface("x^2 + y^2 + z^2/10000 = 1")]).render(8)
    assert picture.cuts == (Ball(2.5), None)


def test_the_look_needs_no_scene_file() -> None:
    cap = Surface("z = x^2 + y^2", bounds=1)
    look = {"background": "#fff", "front_color": "#f00", "back_color": "#00f"}
    above, below = (cap.render(33, view=(0, 0, z), **look).pixels for z in (1, -1))
    assert above[0, 0].tolist() == [255, 255, 255]
    assert (above[16, 20].argmax(), below[16, 20].argmax()) == (0, 2)
    assert np.any(cap.render(96, axes=True).pixels.min(axis=2) > 200)


def test_built_in_scenes_are_found_by_name(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    assert "27 lines" in scenes()["clebsch-lines"]
    assert Scene.built_in("torus", {"r": 0.2}).topology().euler_characteristic == 0
    monkeypatch.chdir(tmp_path)
    assert Scene.open("torus").topology().euler_characteristic == 0
    (tmp_path / "torus").write_text(FROM_ABOVE)
    assert Scene.open("torus").topology().euler_characteristic == 2
    with pytest.raises(ValueError, match="did you mean 'kummer'"):
        Scene.built_in("Kumer")
