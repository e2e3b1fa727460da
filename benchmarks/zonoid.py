"""The zonoid depth beside ddalpha's."""

from functools import partial

import numpy as np

from benchmarks.measure import (
    ONE_THREAD,
    Race,
    Rows,
    in_turns,
    time_and_memory,
    time_ours,
    time_r,
)
from depthlib import zonoid_depth


def speed() -> Rows:
    """Time both methods and depth.zonoid, on the paper's query or on all points."""
    for n, d, query in [
        (16000, 10, "one"),
        (16000, 2, "one"),
        (1000, 5, "all"),
    ]:
        data = np.random.default_rng(0).normal(size=(n, d))
        points = data if query == "all" else data[:10].mean(axis=0)
        call = partial(zonoid_depth, data, points, **ONE_THREAD)
        ours, paper, peer = in_turns(
            partial(time_ours, call),
            partial(time_ours, partial(call, method="dantzig-wolfe")),
            partial(time_r, "depth.zonoid(points, data)", data=data, points=points),
        )
        raced = Race.of(ours, peer)
        yield {
            "workload": f"n={n} d={d}, {'all points' if query == 'all' else 'one point'}",
            **raced.row(),
            "ratio, dantzig-wolfe": Race.of(paper, peer).cell(),
            "largest difference": raced.largest_gap(),
        }


def growth() -> Rows:
    """Measure the whole process for the paper's query in normal data with d = 10."""
    for n in (10_000, 100_000, 1_000_000):
        call = "depthlib.zonoid_depth(data, data[:10].mean(axis=0), progress=False)"
        yield {"n": n, **time_and_memory(f"rng.normal(size=({n}, 10))", call)}


BENCHMARKS = [speed, growth]
