"""Pickles, of this release and of earlier ones."""

import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from support import EAST, ROOT, TORUS, assert_same, random_rays

from quadray import Ball, Box, Scene, Solid, Surface, Transform


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
@pytest.mark.parametrize(
    "original",
    [
        Surface(TORUS),
        Surface("x^2 + y^2 = a z", {"a": Fraction(1, 3)}, Ball(2, (0.1, 0, 0))),
        Scene([Surface("x y = z", bounds=Box((-1, -2, -3), (3, 2, 1))), Surface(TORUS)]),
        Scene.open(ROOT / "scenes/torus.ron", {"r": "sqrt(1/2)"}),
        Surface(TORUS, where="z > x", transform=Transform(scale=0.5, rotate=(30, 0, 0))),
        Scene([Solid("x^2 + y^2 < a", {"a": 2}, 3)]),
        Scene.open(ROOT / "examples/solids.ron", where="x < 0"),
        Scene.open(ROOT / "examples/pin-cell.xml", {"h": 0.1}, where="x < h"),
    ],
)
def test_a_copy_gives_the_same_answers(original: Surface | Scene, protocol: int) -> None:
    copy, rays = pickle.loads(pickle.dumps(original, protocol)), random_rays(200)
    assert_same(copy.cast(*rays), original.cast(*rays))


def test_answers_pickle(torus: Surface) -> None:
    hits, picture, topology = torus.cast(*random_rays(9)), torus.render(8), torus.topology()
    copies = pickle.loads(pickle.dumps((hits, picture, topology)))
    assert_same(copies[0], hits)
    np.testing.assert_array_equal(copies[1], picture)
    assert copies[2] == topology


def test_format_1_still_opens() -> None:
    """The file was written by the first release, and must never be remade."""
    surface, joined, parsed = pickle.loads(Path(__file__).with_name("format-1.pickle").read_bytes())
    assert (surface.parameters, surface.bounds) == ({"a": "9/4"}, Ball(1, (1, 0, 0)))
    for old, roots in [(surface, [1.5]), (joined, [1.5, 3]), (parsed, [4])]:
        assert old.cast([0, 0, 0], EAST, query="all", tmin=-9, backend="exact").t.tolist() == roots


def test_a_later_format_is_refused(torus: Surface) -> None:
    with pytest.raises(ValueError, match="this pickle has format 3.*upgrade quadray"):
        Surface.__new__(Surface).__setstate__({**torus.__getstate__(), "format": 3})
