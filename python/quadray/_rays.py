"""Whatever NumPy takes for an array, as the columns of a batch of rays. No value is rounded."""

import math
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: Every integer of a smaller size is a float64.
WHOLE_LIMIT = 2.0**53


def broadcast(
    origins: ArrayLike,
    directions: ArrayLike,
    tmin: ArrayLike,
    tmax: ArrayLike,
    leaving: ArrayLike,
    from_surface: NDArray[np.int64],
) -> tuple[tuple[int, ...], tuple[NDArray[Any], ...]]:
    """The shape of the batch, and each argument with one row for each ray: a view, if it can be."""
    given = {
        "origins": (vectors(origins, "origins"), (3,)),
        "directions": (vectors(directions, "directions"), (3,)),
        "tmin": (floats(tmin, "tmin").astype(np.float64, copy=False), ()),
        "tmax": (floats(tmax, "tmax").astype(np.float64, copy=False), ()),
        "leaving": (flags(leaving, "leaving"), ()),
        "from_surface": (from_surface, ()),
    }
    shapes = [array.shape[: array.ndim - len(row)] for array, row in given.values()]
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        listed = (f"{name} {array.shape}" for name, (array, _) in given.items() if array.ndim)
        raise ValueError(f"the shapes do not broadcast: {', '.join(listed)}") from None
    count = math.prod(shape)
    return shape, tuple(
        np.broadcast_to(array, shape + row).reshape(count, *row) for array, row in given.values()
    )


def vectors(value: ArrayLike, name: str) -> NDArray[Any]:
    array = floats(value, name)
    if array.shape == (0,):
        return array.reshape(0, 3)
    if array.shape[-1:] != (3,):
        raise ValueError(f"{name} must have the shape (3,) or (..., 3), not {array.shape}")
    return array


def unmasked(value: ArrayLike, name: str) -> NDArray[Any]:
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill them or leave them out")
    return np.asarray(value)


def flags(value: ArrayLike, name: str) -> NDArray[np.uint8]:
    array = unmasked(value, name)
    if array.dtype != np.bool_ and array.size:
        raise TypeError(f"{name} must be True, False or an array of them, not {array.dtype}")
    return array.astype(np.uint8)


def indices(value: ArrayLike, count: int, name: str) -> NDArray[np.int64]:
    """Each names one of `count` surfaces, or is -1."""
    array = unmasked(value, name)
    if array.dtype.kind not in "iu" and array.size:
        raise TypeError(f"{name} must hold integers, not {array.dtype}")
    if (stray := array[(array < -1) | (array >= count)]).size:
        raise ValueError(f"{name} holds {stray[0]}, not -1 or a surface from 0 to {count - 1}")
    return array.astype(np.int64)


def floats(value: ArrayLike, name: str) -> NDArray[Any]:
    """The same numbers as aligned float32 or float64, in the machine's byte order."""
    array = unmasked(value, name)
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind not in "fiuO":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if kind == "f" and size <= 8:
        if isinstance(value, list | tuple):
            # NumPy has rounded any long integers that were among floats.
            check_long_integers(np.asarray(value, dtype=object), array, name)
        array = np.require(array, np.float64 if size == 8 else np.float32, "A")
        # Where a float64 aligns to 4 bytes, a stride may still be no whole number of them.
        return array.copy() if any(stride % array.itemsize for stride in array.strides) else array
    if kind == "O":
        return np.array([exactly(number, name) for number in array.flat]).reshape(array.shape)

    with np.errstate(over="ignore", under="ignore"):
        rounded = array.astype(np.float64)
    if kind != "f":
        check_long_integers(array, rounded, name)
    elif (changed := array[(rounded != array) & ~np.isnan(array)]).size:
        raise inexact(changed[0], name)
    return rounded


def check_long_integers(given: NDArray[Any], rounded: NDArray[Any], name: str) -> None:
    sizes = np.abs(rounded, dtype=np.float64)
    for number in given[(sizes >= WHOLE_LIMIT) & (sizes < math.inf)]:
        exactly(number, name)


def exactly(number: object, name: str) -> float:
    if isinstance(number, np.generic):
        number = number.item()  # Python compares an integer with a float exactly; NumPy rounds it.
    if not isinstance(number, Real | Decimal):
        raise TypeError(f"{name} must hold real numbers, not {type(number).__name__}")
    try:
        rounded = float(number)
    except OverflowError:
        raise ValueError(f"{name} holds a number beyond the range of float64") from None
    if number != rounded and not math.isnan(rounded):
        raise inexact(number, name)
    return rounded


def inexact(number: object, name: str) -> ValueError:
    return ValueError(
        f"{name} holds {number!s}, which is not a float64, and rays are taken exactly; "
        f"round it yourself, with numpy.asarray({name}, dtype=float)"
    )
