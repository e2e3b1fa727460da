"""A real Dask cluster of two worker processes, on loopback."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack, contextmanager, nullcontext

import dask
import numpy as np
import pytest
from distributed import LocalCluster, Security
from joblib import Parallel, delayed
from small_notebooks import reproduce

from depthlib import _cluster
from depthlib._cli import main
from depthlib.compendium._cases import SCHEDULER, run_cases

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
IN_PROCESS = {**LOOPBACK, "processes": False, "n_workers": 1, "threads_per_worker": 1}
WORKER = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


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


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    """A folder with two unrelated certificates, each its own authority."""
    if shutil.which("openssl") is None:
        pytest.skip("needs openssl")
    folder = tmp_path_factory.mktemp("tls")
    for name in ("ours", "other"):
        command = f"openssl req -x509 -newkey rsa:2048 -nodes -subj /CN={name} -keyout "
        command += f"{name}.key -out {name}.pem"
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def tls_address(certificates):
    files = {"cert": str(certificates / "ours.pem"), "key": str(certificates / "ours.key")}
    roles = ("client", "scheduler", "worker")
    settings = {f"tls_{role}_{kind}": files[kind] for role in roles for kind in files}
    security = Security(tls_ca_file=files["cert"], require_encryption=True, **settings)
    with LocalCluster(protocol="tls", security=security, **IN_PROCESS) as cluster:
        yield cluster.scheduler_address


def tls_settings(authority, client):
    files = {"ca-file": f"{authority}.pem", "client.cert": f"{client}.pem"}
    files["client.key"] = f"{client}.key"
    return dask.config.set({f"distributed.comm.tls.{key}": files[key] for key in files})


def test_tls_files_in_the_current_folder_reach_the_kernel(
    tls_address,
    certificates,
    monkeypatch,
    out,
):
    monkeypatch.chdir(certificates)
    with tls_settings("ours", "ours"):
        assert reproduce(out, "first", "--scheduler", tls_address) == 0
    assert (out / "tables/first.csv").read_text() == "square,label\n1,plain\n4,plain\n9,plain\n"


@pytest.mark.parametrize(
    ("scheme", "files", "message"),
    [
        ("tls", None, "needs a TLS certificate"),
        ("tls", ("ours", "absent"), "cannot be loaded"),
        ("tls", ("other", "ours"), "certificate verify failed"),
        ("tls", ("ours", "other"), "accepts your certificate|TLS with"),
        ("tcp", None, "tls://HOST"),
    ],
)
def test_tls_faults_are_named(tls_address, certificates, monkeypatch, scheme, files, message):
    monkeypatch.chdir(certificates)
    monkeypatch.setattr(_cluster, "PATIENCE", 1)
    with (
        tls_settings(*files) if files else nullcontext(),
        pytest.raises(ValueError, match=message),
        _cluster.on_cluster(tls_address.replace("tls", scheme)),
    ):
        pass


@contextmanager
def worker_without_depthlib(address):
    script = f"""
import asyncio, sys, distributed
sys.modules["depthlib"] = None
async def work():
    async with distributed.Worker({address!r}, nthreads=1, **{WORKER}) as worker:
        await worker.finished()
asyncio.run(work())
"""
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


def test_a_worker_without_depthlib_is_named_whenever_it_joins():
    with LocalCluster(protocol="tcp", **IN_PROCESS) as cluster, ExitStack() as stack:
        address = cluster.scheduler_address
        message = "The worker tcp://127.0.0.1:.* has no depthlib. Install"
        with pytest.raises(ValueError, match=message), _cluster.on_cluster(address) as client:
            stack.enter_context(worker_without_depthlib(address))
            client.wait_for_workers(2, timeout=60)
            Parallel(-1, batch_size=1)([delayed(time.sleep)(0.05)] * 1000)
        with pytest.raises(ValueError, match=message), _cluster.on_cluster(address):
            pass


def test_the_loss_of_the_last_worker_is_an_error(monkeypatch):
    monkeypatch.setattr(_cluster, "GRACE", 1)
    with LocalCluster(protocol="tcp", **IN_PROCESS) as cluster:

        def tasks():
            yield from [delayed(abs)(-1)] * 20
            cluster.loop.add_callback(cluster.workers[0].close)
            yield from [delayed(time.sleep)(0.05)] * 1000

        with (
            pytest.raises(ValueError, match="lost its last worker"),
            _cluster.on_cluster(cluster.scheduler_address),
        ):
            Parallel(-1, batch_size=1)(tasks())
