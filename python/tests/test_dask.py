"""The Dask example, on two worker processes."""

import dask.array as da
import numpy as np
import psutil
import pytest
from distributed import Client
from support import ROOT, random_rays

from quadray import Surface


def test_a_cluster_gives_the_answers_of_one_process(
    torus: Surface, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.syspath_prepend(ROOT / "python/examples")
    import dask_cast

    origins, directions = random_rays(6000)
    rays = da.from_array(np.hstack([origins, directions]), chunks=(700, 4))
    with dask_cast.local_cluster() as cluster, Client(cluster) as client:
        records = dask_cast.cast(torus, rays).compute()
        tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
        ours = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [socket for process in ours for socket in process.net_connections()]

    np.testing.assert_array_equal(
        records, torus.cast(origins, directions).to_records(), strict=True
    )
    assert len(tasks) == 2 and all(tasks.values())
    assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
