"""The time of `depthlib report`, from the command to the page."""

import subprocess
import sys
import tempfile
import time

import numpy as np
import pandas as pd

from benchmarks.measure import Rows
from tests.support import ordinary


def speed() -> Rows:
    """Time normal tables and tied ones, each with three groups."""
    rng = np.random.default_rng(0)
    shapes = [(1000, 10), (600, 30), (50_000, 2), (200, 1000)]
    tables = [("normal", rng.normal(size=shape)) for shape in shapes]
    for kind in ordinary.rounded_total, ordinary.zero_inflated:
        tables.append((kind.__name__.replace("_", " "), ordinary.table(kind, 300, 5)))
    for name, values in tables:
        frame = pd.DataFrame(values).add_prefix("x")
        with tempfile.TemporaryDirectory() as folder:
            frame.assign(kind=rng.choice(list("abc"), len(frame))).to_csv(f"{folder}/t.csv")
            command = [sys.executable, "-m", "depthlib", "report", "t.csv", "--group", "kind"]
            start = time.perf_counter()
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            seconds = time.perf_counter() - start
        yield {"table": f"{name}, {len(frame):,} x {frame.shape[1]:,}", "seconds": seconds}


BENCHMARKS = [speed]
