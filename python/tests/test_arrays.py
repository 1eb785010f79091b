"""The arrays that rays may come in."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from numpy.typing import NDArray
from support import EAST, assert_same, random_rays

from quadray import Surface


def in_packed_records(array: NDArray) -> NDArray:
    records = np.zeros(len(array), [("flag", "u1"), ("vector", "f8", 3)])
    records["vector"] = array
    return records["vector"]


LAYOUTS: dict[str, Callable[[NDArray], object]] = {
    "fortran": np.asfortranarray,
    "gaps": lambda array: np.repeat(np.repeat(array, 2, 0), 3, 1)[::2, ::3],
    "backwards": lambda array: array[::-1, ::-1].copy()[::-1, ::-1],
    "unaligned": in_packed_records,
    "read-only": lambda array: np.frombuffer(array.tobytes()).reshape(-1, 3),
    "lists": lambda array: array.tolist(),
    "memoryview": memoryview,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout(torus: Surface, layout: str) -> None:
    rays = random_rays(200)
    assert_same(torus.cast(*map(LAYOUTS[layout], rays)), torus.cast(*rays))


@pytest.mark.parametrize("dtype", ["f2", "f4", ">f2", ">f4", ">f8", "longdouble", "object"])
def test_any_float_type(torus: Surface, dtype: str) -> None:
    origins, directions = random_rays(200)
    tmin = np.abs(origins[:, 0])
    hits = torus.cast(origins.astype(dtype), directions.astype(dtype), tmin=tmin.astype(dtype))
    assert_same(hits, torus.cast(origins, directions, tmin=tmin))


@pytest.mark.parametrize(
    "x", [np.float32(0.1), np.float16(0.1), np.int8(3), np.uint64(2**63), 2**70, Fraction(1, 8)]
)
def test_a_value_is_taken_exactly(x: object) -> None:
    origin = np.array([x, 0 * x, 0 * x])
    assert Surface("x").cast(origin, [-1, 0, 0], backend="exact").t == float(x)


@pytest.mark.parametrize(
    "origin",
    [
        np.array([2**53 + 1, 0, 0]),
        np.array([2**64 - 1, 0, 0], np.uint64),
        [2**53 + 1, 0.5, 0],
        [np.int64(2**53 + 1), 0.5, 0],
        [2**70 + 1, 0, 0],
        [10**400, 0, 0],
        [Fraction(1, 3), 0, 0],
        [Decimal("0.1"), 0, 0],
    ],
)
def test_a_value_that_would_be_rounded_is_refused(torus: Surface, origin: object) -> None:
    with pytest.raises(ValueError, match="^origins holds .*float64"):
        torus.cast(origin, EAST)


@pytest.mark.skipif(np.finfo(np.longdouble).nmant <= 52, reason="longdouble is float64 here")
@pytest.mark.parametrize("text", ["0.1", "1e400", "1e-400"])
def test_a_long_double_that_would_be_rounded_is_refused(torus: Surface, text: str) -> None:
    with pytest.raises(ValueError, match="^tmax holds .* which is not a float64"):
        torus.cast([0, 0, 0], EAST, tmax=np.longdouble(text))


def test_one_origin_or_one_direction_serves_all(torus: Surface) -> None:
    origins, directions = random_rays(200)
    same = np.zeros(200, int)
    assert_same(torus.cast(origins[0], directions), torus.cast(origins[same], directions))
    assert_same(torus.cast(origins, directions[:1]), torus.cast(origins, directions[same]))


def test_hits_have_the_shape_of_the_batch(torus: Surface) -> None:
    origins, directions = random_rays(20)
    hits = torus.cast(origins[:7, None], directions)
    flat = torus.cast(np.repeat(origins[:7], 20, 0), np.tile(directions, (7, 1)))
    assert hits.normal.shape == (7, 20, 3)
    np.testing.assert_array_equal(hits.to_records(), flat.to_records().reshape(7, 20), strict=True)


@pytest.mark.parametrize("query", ["first", "any"])
@pytest.mark.parametrize("shape", [(), (0,), (4, 0), (1, 1, 2)])
def test_odd_shapes(torus: Surface, shape: tuple[int, ...], query: str) -> None:
    hits = torus.cast(np.zeros((*shape, 3)), EAST, query=query)
    assert hits.t.shape == hits.kind.shape == hits.to_records().shape == shape
    assert hits.normal.shape == (*shape, 3)


@pytest.mark.parametrize("empty", [[], np.zeros((5, 3))[::-1][:0]])
def test_no_rays_have_no_roots(torus: Surface, empty: object) -> None:
    assert len(torus.cast(empty, empty, query="all")) == 0


@pytest.mark.parametrize(
    ("origins", "error", "message"),
    [
        (np.zeros((3, 2)), ValueError, r"origins must have the shape .* not \(3, 2\)"),
        (1.0, ValueError, "origins must have the shape"),
        (np.zeros((4, 3)), ValueError, r"do not broadcast: origins \(4, 3\), directions \(2, 3\)"),
        (np.ma.masked_equal([1.0, 2, 3], 2), ValueError, "origins has masked entries"),
        ([np.inf, 0, 0], ValueError, "ray 0: the origin is not finite"),
        ([1j, 0, 0], TypeError, "origins must hold real numbers, not complex128"),
        (["1", "2", "3"], TypeError, "origins must hold real numbers"),
        ([None, 0, 0], TypeError, "origins must hold real numbers, not NoneType"),
    ],
)
def test_what_is_not_rays_is_refused(
    torus: Surface, origins: object, error: type[Exception], message: str
) -> None:
    with pytest.raises(error, match=message):
        torus.cast(origins, np.ones((2, 3)))


def test_a_masked_flag_is_refused(torus: Surface) -> None:
    leaving = np.ma.array([True, True], mask=[False, True])
    with pytest.raises(ValueError, match="leaving has masked entries"):
        torus.cast(np.zeros((2, 3)), [1, 0, 0], leaving=leaving)
