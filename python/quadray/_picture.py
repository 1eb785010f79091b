"""A finished picture."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._bounds import Ball, Box


@dataclass(frozen=True, eq=False, repr=False)
class Picture:
    """What `render` drew. `numpy.asarray` gives its pixels, and a notebook shows it."""

    #: H x W x 3 in sRGB, or H x W x 4 on a transparent background. Read-only.
    pixels: NDArray[np.uint8]
    #: The same, as the bytes of a PNG file.
    png: bytes
    #: If it was asked for: H x W, the distance to each pixel's first hit, and `inf` on a miss.
    depth: NDArray[np.float64] | None
    #: If it was asked for: H x W x 3, the unit gradient there, and zero on a miss.
    normals: NDArray[np.float32] | None
    #: For each surface, what it was cut to, if it has no bounds and is not drawn whole.
    cuts: tuple[Ball | Box | None, ...] = ()
    #: Whether looking for curves and isolated points was given up, so that any are not drawn.
    may_lack_thin_parts: bool = False

    def __post_init__(self) -> None:
        self.pixels.flags.writeable = False

    @property
    def size(self) -> tuple[int, int]:
        """The width and the height."""
        return self.pixels.shape[1], self.pixels.shape[0]

    def save(self, file: str | PathLike[str] | BinaryIO) -> None:
        """Writes a PNG, to a path or to an open binary file."""
        if not isinstance(file, str | PathLike):
            file.write(self.png)
        elif (path := Path(file)).suffix.lower() in ("", ".png"):
            path.write_bytes(self.png)
        else:
            raise ValueError(
                f"cannot write {path}: pictures are saved as PNG; "
                "for other formats, use PIL.Image.fromarray(picture.pixels)"
            )

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is None:  # As it always is before NumPy 2.
            return np.asarray(self.pixels, dtype)
        return np.array(self.pixels, dtype, copy=copy)

    def _repr_png_(self) -> bytes:
        return self.png

    def __repr__(self) -> str:
        width, height = self.size
        return f"<Picture of {width}x{height} pixels>"
