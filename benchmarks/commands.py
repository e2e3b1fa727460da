"""The time and the memory of `depthlib report` and `depthlib outliers`."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import MissingInput, Race, Rows, Timed, in_turns
from tests.support import ordinary

RELEASE = Path(__file__).parents[1] / "build/release"  # `make bench` installs 0.2.0 there
# A small process starts the command, since a child's peak begins at that of its parent.
WATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run([sys.executable, "-m", "depthlib", *sys.argv[1:]], check=True,
               stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e3))
"""


def as_csv(command: str, values: np.ndarray) -> str:
    """Write a table for a command. That of a report has three groups."""
    frame = pd.DataFrame(values).add_prefix("x")
    if command == "report":
        frame["kind"] = np.random.default_rng(1).choice(list("abc"), len(frame))
    return frame.to_csv(index=False)


def run(command: str, text: str, **environment: str) -> Timed:
    """Run a command on a table. The value is its peak memory in MB."""
    flags = ["--group", "kind"] if command == "report" else []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "table.csv").write_text(text)
        output = subprocess.check_output(
            [sys.executable, "-c", WATCH, command, "table.csv", *flags],
            cwd=folder,
            env=os.environ | environment,
        )
    seconds, peak = map(float, output.split())
    return Timed(seconds, np.array([peak]))


def normal(n: int, d: int) -> np.ndarray:
    """Draw measurements with six digits."""
    return np.random.default_rng(0).normal(50, 10, (n, d)).round(4)


def speed() -> Rows:
    """Time the two commands beside release 0.2.0, on one thread."""
    if not RELEASE.exists():
        raise MissingInput("Release 0.2.0 is not built. Run: make build/release")
    for command, n, d in ("report", 1000, 9), ("outliers", 300_000, 8):
        ours = partial(run, command, as_csv(command, normal(n, d)), OMP_NUM_THREADS="1")
        raced = Race.of(*in_turns(ours, partial(ours, PYTHONPATH=str(RELEASE))))
        peaks = f"{raced.ours.value[0]:,.0f}, {raced.peer.value[0]:,.0f}"
        yield {
            "workload": f"{command}, {n:,} x {d}",
            **raced.row(),
            "peak MB: ours, its": peaks,
        }


def large() -> Rows:
    """Measure a report of ten times the rows, and files of 90 MB with long and short cells."""
    for command, values in [
        ("report", normal(10_000, 9)),
        ("outliers", np.random.default_rng(0).normal(size=(573_000, 8))),
        ("outliers", normal(1_426_000, 8)),
    ]:
        text = as_csv(command, values)
        seconds, peak = run(command, text)
        yield {
            "workload": f"{command}, {len(values):,} x {values.shape[1]}",
            "file, MB": len(text) / 1e6,
            "seconds": seconds,
            "peak MB": float(peak[0]),
        }


def reports() -> Rows:
    """Time the reports of normal tables and of tied ones."""
    rng = np.random.default_rng(0)
    tables = [("normal", rng.normal(size=s)) for s in [(600, 30), (50_000, 2), (200, 1000)]]
    for kind in ordinary.rounded_total, ordinary.zero_inflated:
        tables.append((kind.__name__.replace("_", " "), ordinary.table(kind, 300, 5)))
    for name, values in tables:
        seconds = run("report", as_csv("report", values)).seconds
        yield {"table": f"{name}, {len(values):,} x {values.shape[1]:,}", "seconds": seconds}


BENCHMARKS = [speed, large, reports]
