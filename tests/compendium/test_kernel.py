"""The runner's kernel is out of reach of the user's settings, and of the network."""

import json
import sys
import tempfile
from pathlib import Path

import matplotlib
import nbformat
import pytest
import zmq
from jupyter_client.provisioning import LocalProvisioner

from depthlib.compendium import _notebooks
from depthlib.compendium._execute import FOLDER_OF_WARNING, execute

CELL = """
import json, os, ipykernel, matplotlib, psutil
from depthlib.compendium import Experiment
connection = ipykernel.get_connection_info(unpack=True)
json.dump({
    "width": matplotlib.rcParams["lines.linewidth"],
    "backend": matplotlib.get_backend(),
    "peers": sum(bool(c.raddr) for c in psutil.Process().net_connections("inet")),
    "private": (private := os.path.dirname(ipykernel.get_connection_file())),
    "mode": os.stat(private).st_mode & 0o777,
    "address": connection["ip"],
    "mechanism": get_ipython().kernel.parent.shell_socket.mechanism,
    "transport": connection["transport"],
    "given": os.environ["GIVEN"],
}, open("seen.json", "w"))

# The control thread flushes the output just before its last message. Hold it up there.
import atexit, sys, threading, time
flush = sys.stdout.flush
def late_flush():
    if threading.current_thread().name == "Control":
        time.sleep(0.5)
    flush()
sys.stdout.flush = late_flush
@atexit.register  # This runs before the kernel's own handlers, which close the sockets.
def note_threads():
    with open("threads.json", "w") as file:
        json.dump([thread.name for thread in threading.enumerate()], file)

Experiment("probe", "Nobody", output_dir).finish()
"""


@pytest.mark.slow
def test_a_run_ignores_settings_and_ends_quietly(tmp_path, monkeypatch, capfd):
    cells = [nbformat.v4.new_code_cell(cell) for cell in ("seed = 1\noutput_dir = None", CELL)]
    cells[0].metadata.tags = ["parameters"]
    notebook = nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_markdown_cell("# Probe"), *cells],
        metadata={"depthlib": {"order": 0}, "language_info": {"name": "python"}},
    )
    nbformat.write(notebook, tmp_path / "probe.ipynb")
    monkeypatch.setattr(_notebooks, "notebook_folder", lambda: tmp_path)

    profile = tmp_path / "ipython/profile_default"
    (profile / "startup").mkdir(parents=True)
    for name in ("startup/first.py", "ipython_config.py", "ipython_kernel_config.py", "rc.py"):
        (profile / name).write_text(f"import os; os.chdir({str(tmp_path)!r})")
    (tmp_path / "matplotlibrc").write_text("lines.linewidth: 9")
    long = tmp_path / ("a long name " * (1 if sys.platform == "win32" else 12) + "é")
    long.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(long))
    for name, value in {
        "IPYTHONDIR": profile.parent,
        "PYTHONSTARTUP": profile / "rc.py",
        "MATPLOTLIBRC": tmp_path,
        "MPLBACKEND": "svg",
        "TMPDIR": long,
    }.items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.setattr(LocalProvisioner, "get_shutdown_wait_time", lambda *_, **__: 120)
    signals = []

    async def note(self, number):
        signals.append(number)

    monkeypatch.setattr(LocalProvisioner, "send_signal", note)

    execute(_notebooks.choose_notebooks(["probe"])[0], {}, long / "out", {"GIVEN": "$TMPDIR"})

    seen = json.loads((long / "out/seen.json").read_text())
    assert seen["width"] == matplotlib.rcParamsDefault["lines.linewidth"]
    assert "inline" in seen["backend"] and seen["given"] == "$TMPDIR"
    if sys.platform == "win32":
        assert (seen["address"], seen["mechanism"]) == ("127.0.0.1", zmq.CURVE)
    else:
        assert (seen["transport"], seen["peers"], seen["mode"]) == ("ipc", 0, 0o700)
        assert Path(seen["address"]).parent == Path(seen["private"])
    assert not Path(seen["private"]).exists()
    assert [path.name for path in long.iterdir()] == ["out"]
    assert 2 not in signals  # SIGINT is what makes a kernel print KeyboardInterrupt
    assert "Control" not in json.loads((long / "out/threads.json").read_text())
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    "folder", ["/home/ann/", "/Users/ann/My Work/", "C:\\Users\\Ann Lee\\"]
)
def test_a_stored_warning_loses_its_folder(folder):
    warning = "a.py:3: UserWarning: see docs/b.md:4: too\n  warn(text)\n"
    assert FOLDER_OF_WARNING.sub("", folder + warning) == warning
