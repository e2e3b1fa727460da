"""Progress bars and Ctrl-C. Each call here would run for minutes or more."""

import _thread
import signal
import subprocess
import sys
import threading

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import depthlib
from depthlib._core import scheduler

SET_UP = "import numpy as np, depthlib; normal = np.random.default_rng(0).standard_normal"
LONG_CALLS = [
    "halfspace_depth(normal((1500, 7)), np.zeros(7), **options)",
    "halfspace_depth(normal((90, 16)), np.zeros(16), **options)",
    "halfspace_depth(normal((400_000, 2)), **options)",
    "halfspace_depth(normal((300, 5)), np.zeros(5), method='recursive', **options)",
    "halfspace_depth(normal((200, 6)), np.zeros(6), method='combinatorial', **options)",
    "halfspace_bounds(normal((1000, 50)), np.zeros(50), time_limit=3600, **options)",
    "halfspace_depth(normal((60, 6)), np.zeros(6), method='cones', **options)",
    "approximate_halfspace_depth(normal((100_000, 8)), n_directions=50_000, **options)",
    "zonoid_depth(normal((100_000, 10)), **options)",
    "zonoid_depth(normal((5000, 60)), np.full(60, 0.1), method='dantzig-wolfe', **options)",
    "spherical_depth(normal((50_000, 5)), **options)",
    "simplicial_depth(normal((300, 4)), np.zeros(4), **options)",
    "bagdistance(normal((20_000, 3)), **options)",
]


def interrupted(call, seconds, **options):
    names = {name: getattr(depthlib, name) for name in depthlib.__all__}
    names |= {"np": np, "normal": np.random.default_rng(0).standard_normal, "options": options}
    timer = threading.Timer(seconds, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        try:
            eval(call, names)
        finally:
            timer.cancel()
    timer.join()


@pytest.mark.parametrize("n_threads", [1, 2])
@pytest.mark.parametrize("call", LONG_CALLS)
def test_ctrl_c_ends_the_call_and_its_threads(call, n_threads):
    interrupted(call, 0.4, n_threads=n_threads)
    assert not [thread for thread in threading.enumerate() if "depthlib" in thread.name]
    assert depthlib.halfspace_depth([1, 2, 3], [2]) == 2 / 3


def test_the_bar_can_be_switched_off(monkeypatch, capsys):
    monkeypatch.setattr(scheduler, "BAR_DELAY", 0)
    interrupted(LONG_CALLS[0], 0.5, progress=False)
    assert capsys.readouterr().err == ""


def test_a_terminal_shows_the_bar_and_takes_a_real_signal():
    script = f"{SET_UP}; options = {{}}; depthlib.{LONG_CALLS[0]}"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as process:
        try:
            assert b"halfspace depth" in process.stderr.read(40)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=30)[1]
        finally:
            process.kill()


def test_jupyter_shows_the_bar_for_long_calls_only():
    call = "_ = depthlib.halfspace_bounds(normal((1000, 50)), np.zeros(50), time_limit={})"
    cells = map(nbformat.v4.new_code_cell, [SET_UP, call.format(0), call.format(3)])
    _, short, long = NotebookClient(nbformat.v4.new_notebook(cells=list(cells))).execute().cells
    assert short.outputs == []
    assert "halfspace bounds" in str(long.outputs)
