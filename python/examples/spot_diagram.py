"""Traces light through a tilted window and an aspheric lens: `python spot_diagram.py OUT.png`.

The lens's back is the hyperboloid that focuses an axial beam perfectly. Tilting it brings coma.
"""

import sys

import numpy as np
from numpy.typing import NDArray

from quadray import Scene, Solid, Transform

INDEX = 1.5
RADIUS = 25  # Of curvature at the vertex, in mm. The focus is 50 mm behind it.
FOCUS = RADIUS / (INDEX - 1)

#: An asphere's sag, as opticians write it.
ASPHERE = "s = x^2 + y^2; -6 < z < -s / (R (1 + sqrt(1 - (1 + k) s / R^2))) & s < 12^2"
WINDOW = "x^2 + y^2 < 14^2 & -1 < z < 1"


def bench(tilt: float) -> Scene:
    window = Solid(WINDOW, transform=Transform(rotate=(15, 0, 0), translate=(0, 0, -16)))
    shape = {"R": RADIUS, "k": -(INDEX**2)}
    return Scene([window, Solid(ASPHERE, shape, transform=Transform(rotate=(tilt, 0, 0)))])


def refracted(directions: NDArray[np.float64], normals: NDArray[np.float64]) -> NDArray[np.float64]:
    """Snell's law. A solid's normals point outward, which says whether a ray enters."""
    cosine = np.sum(directions * normals, axis=1, keepdims=True)
    ratio = np.where(cosine < 0, 1 / INDEX, INDEX)
    after = np.sign(cosine) * np.sqrt(1 - ratio**2 * (1 - cosine**2))
    return np.asarray(ratio * directions + (after - ratio * cosine) * normals)


def spots(tilt: float) -> NDArray[np.float64]:
    """Where a beam of 18 mm meets the focal plane, in mm."""
    rings = [ring * np.exp(2j * np.pi * np.arange(6 * ring) / (6 * ring)) for ring in range(1, 10)]
    pupil = np.concatenate(rings)
    points = np.column_stack([pupil.real, pupil.imag, np.full(len(pupil), -30.0)])
    directions = np.tile([0.0, 0.0, 1.0], (len(pupil), 1))
    scene, left = bench(tilt), np.full(len(pupil), -1, np.int32)
    for _ in range(4):
        hits = scene.cast(points, directions, from_surface=left)
        points = points + hits.t[:, None] * directions
        directions, left = refracted(directions, hits.normal), hits.surface
    landed = points + (FOCUS - points[:, 2:]) / directions[:, 2:] * directions
    return np.asarray(landed[:, :2])


def main(path: str) -> None:
    from matplotlib import pyplot

    figure, (view, *panels) = pyplot.subplots(1, 4, figsize=(11, 3), layout="constrained")
    view.imshow(bench(4).render(400, view=(3, -1, 0.7), transparent=True).pixels)
    view.set_axis_off()
    for panel, tilt in zip(panels, (0, 0.5, 1), strict=True):
        microns = 1000 * spots(tilt)
        microns -= microns.mean(axis=0)
        panel.scatter(*microns.T, s=2)
        title = f"tilt {tilt}°: RMS {np.sqrt(np.sum(microns.var(axis=0))):.1f} µm"
        panel.set(title=title, xlim=(-120, 120), ylim=(-120, 120), aspect="equal", xlabel="µm")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    main(sys.argv[1])
