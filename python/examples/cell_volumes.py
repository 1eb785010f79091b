"""The volume of each cell of an OpenMC model: `python cell_volumes.py MODEL.xml X Y Z OUT.png`.

X, Y and Z are the half-widths of a box about the origin that holds the model.
"""

import sys

import numpy as np

from quadray import Box, Scene, SegmentKind


def volumes(model: Scene, box: Box, count: int) -> dict[int, tuple[float, float]]:
    """Each cell's volume and its standard error, from random chords along x."""
    low, high = np.array(box.min, float), np.array(box.max, float)
    origins = np.random.default_rng(1).uniform(low, high, (count, 3))
    origins[:, 0] = low[0]
    tracks = model.track(origins, [1, 0, 0], tmax=high[0] - low[0])
    if (tracks.kind == SegmentKind.OVERLAP).any():
        raise ValueError(
            f"cells overlap: {np.unique(tracks.cell[tracks.kind == SegmentKind.OVERLAP])}"
        )

    area, found = np.prod((high - low)[1:]), {}
    for cell in np.unique(tracks.cell[tracks.kind == SegmentKind.CELL]):
        own = tracks.cell == cell
        estimates = area * np.bincount(tracks.ray[own], tracks.length[own], count)
        found[int(cell)] = float(estimates.mean()), float(estimates.std(ddof=1) / np.sqrt(count))
    return found


def main(source: str, x: str, y: str, z: str, path: str) -> None:
    from matplotlib import pyplot

    half = np.array([x, y, z], float)
    found = volumes(Scene.open(source), Box(-half, half), 1_000_000)
    figure, (view, chart) = pyplot.subplots(1, 2, figsize=(8, 3), layout="constrained")
    opened = Scene.open(source, where="x < 0 | y > 0 | z < 0")
    view.imshow(opened.render(400, color_by="cell", transparent=True).pixels)
    view.set_axis_off()
    bars = chart.barh([f"cell {cell}" for cell in found], [volume for volume, _ in found.values()])
    chart.bar_label(bars, [f" {volume:.5f} ± {error:.5f}" for volume, error in found.values()])
    chart.margins(x=0.7)
    chart.set_xlabel("cm³")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    main(*sys.argv[1:])
