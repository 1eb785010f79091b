"""OpenMC as an oracle and a timed peer for `quadray track`, on one thread.

    micromamba create -y -p DIR -c conda-forge 'openmc=0.16.0=nodagmc_nompi*'
    OPENMC_PREFIX=DIR python3 openmc_tracks.py QUADRAY MODEL.xml:X,Y,Z ...

Rays start in the box of those half-widths about the origin, in random directions.
"""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

SEGMENT = np.dtype([("ray", "i4"), ("cell", "i4"), ("length", "f8")])
OTHER_FILES = {
    "materials": "",
    "settings": "<run_mode>plot</run_mode><verbosity>1</verbosity>",
    "plots": '<plot id="1" type="slice" basis="xy"><origin>0 0 0</origin>'
    "<width>1 1</width><pixels>1 1</pixels></plot>",
}
ONE_THREAD = {**os.environ, "OMP_NUM_THREADS": "1", "RAYON_NUM_THREADS": "1"}
AGREEMENT = 1e-6


def program() -> Path:
    prefix = Path(os.environ["OPENMC_PREFIX"])
    binary = prefix / "bin/openmc_tracks"
    if not binary.exists():
        flags = ["-O2", "-std=c++17", "-fopenmp", f"-I{prefix}/include", f"-L{prefix}/lib"]
        flags += ["-lopenmc", "-lfmt", f"-Wl,-rpath,{prefix}/lib"]
        source = Path(__file__).with_suffix(".cpp")
        subprocess.run(["g++", source, "-o", binary, *flags], check=True)
    return binary


def random_rays(half: list[float], count: int) -> NDArray[np.float64]:
    rng = np.random.default_rng(1)
    directions = rng.normal(size=(count, 3))
    directions /= np.linalg.norm(directions, axis=1)[:, None]
    return np.hstack([rng.uniform(-1, 1, (count, 3)) * half, directions])


def by_openmc(model: Path, rays: NDArray[np.float64]) -> tuple[NDArray[np.void], float]:
    """The segments, and the processor seconds that finding them took."""
    geometry = next(ET.parse(model).iter("geometry"))
    for cell in geometry.iter("cell"):
        if "material" in cell.attrib:
            cell.set("material", "void")
        for material in cell.findall("material"):
            material.text = "void"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ET.ElementTree(geometry).write(folder / "geometry.xml")
        for tag, text in OTHER_FILES.items():
            (folder / f"{tag}.xml").write_text(f"<{tag}>{text}</{tag}>")
        rays.tofile(folder / "rays")
        output = subprocess.check_output([program(), "rays", "out"], cwd=folder, env=ONE_THREAD)
        return np.fromfile(folder / "out", SEGMENT), float(output.split()[-1])


def by_quadray(
    binary: str, backend: str, model: Path, rays: NDArray[np.float64]
) -> tuple[NDArray[np.void], dict[str, Any]]:
    """The rows, and the statistics."""
    with tempfile.TemporaryDirectory() as name:
        given, rows, stats = (Path(name, file) for file in ("rays.npy", "rows.npy", "stats.json"))
        np.save(given, rays)
        options = ["--rays", given, "-o", rows, "--stats", stats, "--backend", backend]
        subprocess.run([binary, "track", model, *map(str, options)], env=ONE_THREAD, check=True)
        return np.load(rows), json.loads(stats.read_text())


def differing(segments: NDArray[np.void], rows: NDArray[np.void]) -> int:
    """The rays whose length in some cell differs."""
    rays = np.concatenate([segments["ray"], rows["ray"]]).astype("i8")
    cells = np.concatenate([segments["cell"], rows["cell"]]).astype("u4")
    keys, places = np.unique(rays << 32 | cells, return_inverse=True)
    lengths = np.concatenate([segments["length"], rows["t_in"] - rows["t_out"]])
    return len(np.unique(keys[~(abs(np.bincount(places, lengths)) < AGREEMENT)] >> 32))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("quadray")
    parser.add_argument("models", nargs="+")
    parser.add_argument("--segments", type=int, default=1_000_000, help="about so many a run")
    parser.add_argument("--gpu", action="store_true", help="also show the headroom on gpu")
    arguments, ratios = parser.parse_args(), []
    for given in arguments.models:
        path, _, box = given.rpartition(":")
        model, half = Path(path), [float(side) for side in box.split(",")]
        each = len(by_openmc(model, random_rays(half, 500))[0]) / 500
        rays = random_rays(half, int(arguments.segments / each))
        # OpenMC has no answer for a ray that starts in no cell.
        rays = rays[np.unique(by_openmc(model, rays)[0]["ray"])]
        speeds, times = [], []
        for _ in range(3):
            segments, seconds = by_openmc(model, rays)
            rows, stats = by_quadray(arguments.quadray, "cpu", model, rays)
            times.append(stats["seconds"]["host"])
            speeds.append(seconds / times[-1])
        ratios.append(statistics.median(speeds))
        line = f"{model.stem:20} {len(rays):7} rays, {differing(segments, rows)} differ, "
        line += f"{ratios[-1]:.2f} times OpenMC's speed"
        if arguments.gpu:
            rows, stats = by_quadray(arguments.quadray, "gpu", model, rays)
            line += f"; on gpu {differing(segments, rows)} differ, "
            line += f"headroom {statistics.median(times) / stats['seconds']['host']:.1f}"
        print(line, flush=True)
    print(f"geometric mean {statistics.geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
