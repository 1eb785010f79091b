"""Casts a Dask array of rays on a cluster: `python dask_cast.py [SCHEDULER]`.

With no scheduler's address, it starts two workers on this machine.
"""

import sys

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster
from numpy.typing import NDArray

import quadray


def cast(surface: quadray.Surface, rays: da.Array) -> da.Array:
    """The first hits of N x 6 rays, as N records with the fields of `quadray.Hits.RECORD`."""
    rays = rays.rechunk({1: 6})
    indices = da.arange(len(rays), chunks=rays.chunks[:1])[:, None]
    meta = np.empty(0, quadray.Hits.RECORD)
    return da.map_blocks(cast_block, rays, indices, surface=surface, drop_axis=1, meta=meta)


def cast_block(
    rays: NDArray[np.float64], indices: NDArray[np.int64], surface: quadray.Surface
) -> NDArray[np.void]:
    records = surface.cast(rays[:, :3], rays[:, 3:]).to_records()
    records["ray"] = indices[:, 0]
    return records


def local_cluster() -> LocalCluster:
    """Two workers that only this machine can reach. One thread each: a cast has its own."""
    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # The scheduler serves its status even without a dashboard, by default on a fixed port.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )


def main() -> None:
    torus = quadray.Surface("(x^2+y^2+z^2+3)^2 - 16*(x^2+y^2)")
    rays = da.random.default_rng(1).uniform(-4, 4, (4_000_000, 6), chunks=(500_000, 6))
    with Client(sys.argv[1] if sys.argv[1:] else local_cluster()):
        share = (cast(torus, rays)["kind"] == quadray.Kind.HIT).mean().compute()
    print(f"{share:.2%} of {len(rays):,} rays hit the torus")


if __name__ == "__main__":
    main()
