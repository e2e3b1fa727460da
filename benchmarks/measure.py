"""Time our calls and R's, and measure a call's memory."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Rows = Iterator[dict[str, object]]

ONE_THREAD = {"n_threads": 1, "progress": False}
R_START_UP = 5  # seconds
R_SCRIPT = """
suppressMessages(library(ddalpha))
{inputs}
run <- function() {{ {expression} }}
times <- c()
while (sum(times) <= {least_seconds}) {{
  start <- Sys.time(); value <- run()
  times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
}}
writeBin(c(median(times), as.numeric(value)), "answer")
"""
PEERS = Path(__file__).parents[1] / "build/peers/bin/python"  # `make bench` installs them
PYTHON_SCRIPT = """
import time
import numpy as np
globals().update(np.load("inputs.npz"))
{setup}
times = []
while sum(times) < 1:
    start = time.perf_counter()
    value = {expression}
    times.append(time.perf_counter() - start)
np.append(np.median(times), value).tofile("answer")
"""


class MissingInput(Exception):
    """A benchmark lacks a peer or a folder, and is left out. The message says what to do."""


class Timed(NamedTuple):
    """A call's time, and what it returned."""

    seconds: float
    value: NDArray[np.float64]


def time_ours(call: Callable[[], ArrayLike], least_seconds: float = 1) -> Timed:
    """Repeat a call for a second, as `time_r` does, and take the median."""
    times: list[float] = []
    while sum(times) < least_seconds:
        start = time.perf_counter()
        value = call()
        times.append(time.perf_counter() - start)
    return Timed(statistics.median(times), value)


def read_r(expression: str, **matrices: ArrayLike) -> NDArray[np.float64]:
    """Return the value of an R expression, as a matrix."""
    shaped = f"table <- as.matrix({expression}); c(nrow(table), table)"
    value = time_r(f"set.seed(1); {shaped}", least_seconds=0, **matrices).value
    return value[1:].reshape(-1, int(value[0])).T.copy()


def need_r_package(name: str) -> None:
    """Leave out the running benchmark, unless an R package is installed."""
    asked = f'quit(status = as.integer(system.file(package = "{name}") == ""))'
    if subprocess.run(["Rscript", "-e", asked], check=False).returncode:
        raise MissingInput(f"The R package {name} is missing. Install it from CRAN.")


def time_r(
    expression: str,
    limit: float | None = None,
    least_seconds: float = 1,
    setup: str = "",
    **matrices: ArrayLike,
) -> Timed:
    """Time an expression inside R, on one thread. Past `limit` its time is infinite."""
    with tempfile.TemporaryDirectory() as folder:
        inputs = []
        for name, values in matrices.items():
            matrix = np.atleast_2d(values).astype(float)
            matrix.T.tofile(Path(folder, name))
            inputs.append(
                f'{name} <- matrix(readBin("{name}", "double", {matrix.size}), {len(matrix)})'
            )
        script = R_SCRIPT.format(
            inputs="\n".join([*inputs, setup]),
            expression=expression,
            least_seconds=least_seconds,
        )
        Path(folder, "run.R").write_text(script)
        try:
            subprocess.run(
                ["Rscript", "run.R"],
                cwd=folder,
                env=os.environ | {"OMP_NUM_THREADS": "1"},
                timeout=None if limit is None else limit + R_START_UP,
                check=True,
                stdout=subprocess.DEVNULL,
            )
        except subprocess.TimeoutExpired:
            return Timed(np.inf, np.empty(0))
        answer = np.fromfile(Path(folder, "answer"))
    return Timed(float(answer[0]), answer[1:])


def time_peer_package(setup: str, expression: str, **matrices: ArrayLike) -> Timed:
    """Time an expression as `time_r` does, in the environment of the Python peers."""
    with tempfile.TemporaryDirectory() as folder:
        np.savez(Path(folder, "inputs"), **matrices)
        threads = dict.fromkeys(["OMP_NUM_THREADS", "RAYON_NUM_THREADS"], "1")
        subprocess.run(
            [PEERS, "-c", PYTHON_SCRIPT.format(setup=setup, expression=expression)],
            cwd=folder,
            env=os.environ | threads,
            check=True,
            stdout=subprocess.DEVNULL,
        )
        answer = np.fromfile(Path(folder, "answer"))
    return Timed(float(answer[0]), answer[1:])


def ratio_row(ours: Timed, peer: Timed) -> dict[str, object]:
    """Return the columns that every comparison has."""
    ratio = peer.seconds / ours.seconds
    return {"depthlib, s": ours.seconds, "peer, s": peer.seconds, "ratio": ratio}


def alternating(ours: Callable[[], Timed], peer: Callable[[], Timed]) -> dict[str, object]:
    """Time three pairs of runs in turn, and give the medians and the range of the ratios."""
    pairs = np.array([(ours().seconds, peer().seconds) for _ in range(3)])
    least, median, most = np.sort(pairs[:, 1] / pairs[:, 0]).tolist()
    our_time, their_time = np.median(pairs, axis=0).tolist()
    row = {"depthlib, s": our_time, "peer, s": their_time, "ratio": median}
    return row | {"range": f"{least:.3g} to {most:.3g}"}


def time_and_memory(data: str, call: str, limit: float | None = None) -> dict[str, object]:
    """Run a call on `data`, both given as code, in a fresh process."""
    script = f"""
import resource, sys, time
import numpy as np
import depthlib
rng = np.random.default_rng(0)
data = {data}
start = time.perf_counter()
{call}
seconds = time.perf_counter() - start
if sys.platform == "darwin":
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
else:  # getrusage would count the parent's peak too
    peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1e3
print(seconds, peak)
"""
    try:
        output = subprocess.check_output(
            [sys.executable, "-c", script],
            env=os.environ | {"OMP_NUM_THREADS": "1"},
            timeout=limit,
        )
    except subprocess.TimeoutExpired:
        return {"seconds": f"over {limit}", "peak MB": ""}
    return dict(zip(["seconds", "peak MB"], map(float, output.split()), strict=True))
