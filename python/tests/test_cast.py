"""The three queries and their options."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from support import EAST, SPHERE, assert_same, random_rays

from quadray import Ball, Box, Kind, Scene, Surface

CROSSING_TOUCHING_MISSING = [[-5, 0, 0], [-5, 0, 1], [-5, 0, 2]]


def test_first(torus: Surface, backend: str) -> None:
    hits = torus.cast(CROSSING_TOUCHING_MISSING, EAST, backend=backend)
    assert hits.ray.tolist() == [0, 1, 2]
    assert hits.kind.tolist() == [Kind.HIT, Kind.HIT, Kind.MISS]
    assert hits.multiplicity.tolist() == [1, 2, 0]
    assert np.all((hits.t_lo <= [2, 3, np.inf]) & ([2, 3, np.inf] <= hits.t_hi))
    np.testing.assert_allclose(hits.t, [2, 3, np.inf], rtol=0, atol=1e-9)
    np.testing.assert_allclose(hits.normal, [[-1, 0, 0], [0, 0, 1], [0, 0, 0]], atol=1e-6)


def test_all(torus: Surface, backend: str) -> None:
    hits = torus.cast(CROSSING_TOUCHING_MISSING, EAST, query="all", backend=backend)
    assert hits.ray.tolist() == [0, 0, 0, 0, 1, 1, 2]
    assert hits.multiplicity.tolist() == [1, 1, 1, 1, 2, 2, 0]
    np.testing.assert_allclose(hits.t, [2, 4, 6, 8, 3, 7, np.inf], rtol=0, atol=1e-9)


@pytest.mark.parametrize("sampled", ["fairly", "only the misses", "only the hits"])
def test_all_hits_of_a_large_batch_come_in_order_whatever_a_sample_suggests(
    torus: Surface, sampled: str
) -> None:
    index = np.arange(100_000)
    crosses = {
        "fairly": index % 3 == 0,
        "only the misses": index % 251 != 0,
        "only the hits": index % 251 == 0,
    }[sampled]
    origins = np.column_stack([-5.0 - index, 0 * index, np.where(crosses, 0, 2)])
    hits = torus.cast(origins, EAST, query="all", backend="cpu")

    ray = np.repeat(index, np.where(crosses, 4, 1))
    roots = np.concatenate([[2, 4, 6, 8] if crossing else [np.inf] for crossing in crosses])
    np.testing.assert_array_equal(hits.ray, ray)
    np.testing.assert_array_equal(hits.kind, crosses[ray])
    np.testing.assert_allclose(hits.t, ray + roots, rtol=0, atol=1e-9)
    np.testing.assert_allclose(abs(hits.normal[:, 0]), crosses[ray], atol=1e-6)


def test_any(torus: Surface, backend: str) -> None:
    hits = torus.cast(CROSSING_TOUCHING_MISSING, EAST, query="any", backend=backend)
    assert hits.kind.tolist() == [Kind.HIT, Kind.HIT, Kind.MISS]
    assert hits.ray.tolist() == [0, 1, 2]
    assert np.isnan(hits.t).all()


def test_a_ray_in_the_surface_is_contained_from_where_the_bounds_start(backend: str) -> None:
    hits = Surface("z", bounds=Box((1, -1, -1), (2, 1, 1))).cast([0, 0, 0], EAST, backend=backend)
    assert (hits.kind, hits.t) == (Kind.CONTAINED, 1)


@pytest.mark.parametrize("query", ["first", "all", "any"])
def test_a_batch_of_many_pieces_keeps_its_order(query: str) -> None:
    heights = np.arange(20_011.0)
    is_upward = np.random.default_rng(0).random(len(heights)) < 0.3
    origins = np.outer(heights + 1, [0, 0, 1])
    directions = np.outer(np.where(is_upward, 1, -1), [0, 0, 1])
    hits = Surface("z").cast(origins, directions, query=query)
    np.testing.assert_array_equal(hits.ray, heights)
    np.testing.assert_array_equal(hits.kind == Kind.MISS, is_upward)
    if query != "any":
        np.testing.assert_allclose(hits.t, np.where(is_upward, np.inf, heights + 1), 0, 1e-9)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-13, 0])
def test_the_bracket_holds_the_root_and_meets_the_tolerance(tolerance: float, backend: str) -> None:
    hit = Surface("x^2 = 2").cast([0, 0, 0], EAST, tolerance=tolerance, backend=backend)
    lo, hi = Fraction(float(hit.t_lo)), Fraction(float(hit.t_hi))
    assert lo**2 < 2 < hi**2
    assert hi - lo <= max(tolerance, 4 * np.spacing(hit.t))


def test_each_ray_has_its_own_closed_range(torus: Surface) -> None:
    hits = torus.cast([-5, 0, 0], EAST, tmin=[0, 4, 4.5, 6.5], tmax=[2, 9, 5.5, np.inf])
    np.testing.assert_allclose(hits.t, [2, 4, np.inf, 8], rtol=0, atol=1e-9)


def test_leaving_skips_the_root_that_a_ray_starts_from(backend: str) -> None:
    start = [np.nextafter(-1, -2), 0, 0]
    hits = Surface(SPHERE).cast(start, EAST, leaving=[False, True], backend=backend)
    np.testing.assert_allclose(hits.t, [0, 2], rtol=0, atol=2e-9)


@pytest.mark.parametrize(
    ("bounds", "roots"),
    [(1.5, [4, 6]), (Ball(1.5, center=(2, 0, 0)), [6, 8]), (Box((-3, 0, 0), (1, 0, 0)), [2, 4, 6])],
)
def test_bounds(torus: Surface, bounds: object, roots: list[int]) -> None:
    hits = Surface(torus.formula, bounds=bounds).cast([-5, 0, 0], EAST, query="all")
    np.testing.assert_allclose(hits.t, roots, rtol=0, atol=1e-9)


def test_a_scene_says_which_surface_was_met() -> None:
    hits = Scene([Surface("x = 3"), Surface(SPHERE)]).cast([-2, 0, 0], EAST, query="all")
    assert hits.surface.tolist() == [1, 1, 0]


def test_threads_share_a_surface(torus: Surface) -> None:
    batches = [random_rays(500 + extra) for extra in range(6)]
    with ThreadPoolExecutor(3) as threads:
        answers = list(threads.map(lambda rays: torus.cast(*rays), batches))
    for hits, rays in zip(answers, batches, strict=True):
        assert_same(hits, torus.cast(*rays))


@pytest.mark.parametrize("query", ["first", "all", "any"])
def test_the_first_bad_ray_is_named_by_its_place_in_the_batch(torus: Surface, query: str) -> None:
    origins, directions = random_rays(30_000)
    directions[23_456], origins[29_000] = 0, np.nan
    with pytest.raises(ValueError, match="^ray 23456: the direction is zero$"):
        torus.cast(origins, directions, query=query)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"query": "last"}, "query must be one of 'first', 'all', 'any', not 'last'"),
        ({"backend": "cuda"}, "backend must be one of 'auto', 'gpu', 'cpu', 'exact', not 'cuda'"),
        ({"backend": "cpu", "adapter": "a"}, "adapter picks a GPU"),
        ({"tolerance": -1}, "the tolerance must be a finite number, 0 or more, not -1"),
        ({"tmin": 2, "tmax": 1}, "ray 0: tmin is greater than tmax"),
    ],
)
def test_bad_options_are_refused(torus: Surface, options: dict[str, object], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        torus.cast([0, 0, 0], EAST, **options)


def test_a_missing_adapter_is_not_the_input_s_fault(torus: Surface) -> None:
    with pytest.raises(RuntimeError, match="no GPU adapter"):
        torus.cast([0, 0, 0], EAST, adapter="there is none of this name")


def test_a_ray_names_the_wall_that_it_leaves_and_a_miss_names_none() -> None:
    room = Scene(Surface(wall) for wall in ["x - 0.63", "y - 0.63", "x + 0.63", "y + 0.63"])
    hits = room.cast([0.63, 0.63, 0], [[-1, 1, 0], [-1, 1, 0], [0, 0, 1]], from_surface=[0, -1, 1])
    assert hits.surface.tolist() == [2, 0, -1]
    assert room.cast([0, 0, 0], [0, 0, 1], query="any").surface == -1
    with pytest.raises(ValueError, match="from_surface holds 4, not -1 or a surface from 0 to 3"):
        room.cast([0, 0, 0], [1, 0, 0], from_surface=4)


@pytest.mark.parametrize("radius", [Fraction(1, 3), Decimal("1.41421356237309515"), 2**53 + 1])
def test_bounds_mean_what_they_spell(radius: Fraction | Decimal | int) -> None:
    sphere = pickle.loads(pickle.dumps(Surface("x^2 + y^2 + z^2 = r^2", {"r": radius}, radius)))
    assert sphere.cast([0, 0, 0], [1, 2, 3]).kind == Kind.HIT
    assert sphere.bounds.radius == radius
