"""A real Dask cluster of two worker processes, on loopback."""

import os
import socket
import subprocess
import sys
import time
from collections import Counter

import numpy as np
import pytest
from distributed import LocalCluster
from joblib import Parallel, delayed

from depthlib import _cluster
from depthlib._cli import main
from depthlib.compendium._cases import SCHEDULER, run_cases

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}


@pytest.fixture(scope="module")
def address():
    with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster:
        yield cluster.scheduler_address


def test_simulation_runs_equal_local_ones(address, tmp_path):
    command = ["reproduce", "robust_pca", "--profile", "quick", "--out"]
    assert main([*command, str(tmp_path / "here")]) == 0
    assert main([*command, str(tmp_path / "there"), "--scheduler", address]) == 0
    here, there = (str(tmp_path / name) for name in ("here", "there"))
    assert main(["verify", here, "--against", there, "--tolerance", "0"]) == 0
    manifest = (tmp_path / "there/manifest.json").read_text()
    assert '"cluster"' in manifest and "127.0.0.1" not in manifest


@pytest.mark.parametrize("method", ["halfspace", "mahalanobis-mcd", "approximate-halfspace"])
def test_batches_of_points_equal_one_call(address, tmp_path, capsys, method):
    np.savetxt(tmp_path / "table", np.random.default_rng(0).normal(size=(150, 3)))
    command = ["depth", str(tmp_path / "table"), "--method", method]
    assert main(command) == 0
    local = capsys.readouterr().out
    assert main([*command, "--scheduler", address]) == 0
    assert capsys.readouterr().out == local


def test_a_worker_killed_midway_loses_nothing(address, tmp_path, monkeypatch):
    def square(number):
        if number == 5 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), 9)
        return number**2, os.getpid()

    monkeypatch.setenv(SCHEDULER, address)
    squares, processes = np.transpose(
        run_cases(square, [{"number": n} for n in range(12)], timed=True, seen=Counter())
    )
    assert (tmp_path / "killed").exists() and os.getpid() not in processes
    assert squares.tolist() == [n**2 for n in range(12)]


def test_a_task_that_kills_every_worker_is_an_error(address):
    with pytest.raises(ValueError, match="killed several"), _cluster.on_cluster(address):
        Parallel(-1)([delayed(os._exit)(1)])


def test_a_silent_scheduler_and_one_without_workers_are_errors(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(_cluster, "PATIENCE", 1)
    with (
        socket.create_server(("127.0.0.1", 0)) as mute,
        LocalCluster(n_workers=0, **LOOPBACK) as idle,
    ):
        for address, message in [
            (f"tcp://127.0.0.1:{mute.getsockname()[1]}", "No Dask scheduler answered"),
            (idle.scheduler_address, "has no worker"),
        ]:
            assert (
                main(["reproduce", "--out", str(tmp_path / "out"), "--scheduler", address]) == 1
            )
            assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_scheduler_that_dies_midway_is_an_error():
    script = f"""
import distributed, time
cluster = distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **{LOOPBACK})
print(cluster.scheduler_address, flush=True)
time.sleep(120)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        address = process.stdout.readline().decode().strip()
        with pytest.raises(ValueError, match="stopped answering"), _cluster.on_cluster(address):
            Parallel(-1)([delayed(os.kill)(process.pid, 9), *[delayed(time.sleep)(1)] * 20])
