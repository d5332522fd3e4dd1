import os
import signal

import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster, as_completed, futures_of
from typer.testing import CliRunner

import napari_halftone_sm as ht
from napari_halftone_sm.cli import app


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        yield cluster


def test_the_command_line_works_on_a_scheduler(cluster, camera, tmp_path):
    ht.write(tmp_path / "in.tif", camera)
    arguments = ["anneal", str(tmp_path / "in.tif"), "--quality", "draft", "--chunk", "128", "-o"]
    remote = [str(tmp_path / "remote.tif"), "--scheduler", cluster.scheduler_address]
    for rest in ([str(tmp_path / "local.tif")], remote):
        assert CliRunner().invoke(app, arguments + rest).exit_code == 0
    np.testing.assert_array_equal(ht.read(tmp_path / "remote.tif").data, ht.read(tmp_path / "local.tif").data)
    assert any(name.startswith("anneal") for name in cluster.scheduler.task_prefixes)


def test_a_cluster_gives_the_same_dots_though_a_worker_is_killed(cluster, camera):
    lazy = ht.anneal(da.from_array(np.tile(camera, (1, 2)), 128)).halftone
    expected = lazy.compute(scheduler="threads")
    with Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
        running = client.persist(lazy)
        next(as_completed(futures_of(running)))
        os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
        assert not all(future.done() for future in futures_of(running))
        np.testing.assert_array_equal(running.compute(), expected)
        assert victim not in client.run(os.getpid).values()
