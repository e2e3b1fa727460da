"""The Oja, L2, lens and peeling depths beside ddalpha's."""

from functools import partial

import numpy as np

from benchmarks.measure import ONE_THREAD, Rows, race, time_r
from depthlib import l2_depth, lens_depth, oja_depth, peeling_depth

OJA = oja_depth, "depth.simplicialVolume(points, data, exact = TRUE)"
L2 = l2_depth, 'depth.L2(points, data, mah.estimate = "none")'
LENS = lens_depth, 'depth.betaSkeleton(points, data, beta = 2, mah.estimate = "none")'
PEELING = peeling_depth, "depth.qhpeeling(points, data)"
WORKLOADS = [  # n, d, and the number of points
    (OJA, 1000, 2, 100),
    (OJA, 100, 3, 50),
    (L2, 1000, 2, 1000),
    (L2, 1000, 5, 1000),
    (LENS, 1000, 2, 200),
    (LENS, 1000, 5, 200),
    (PEELING, 1000, 2, 1000),
    (PEELING, 1000, 3, 1000),
    (PEELING, 300, 5, 300),
]


def speed() -> Rows:
    """Time new points among normal rows, and give the largest gap between the two depths."""
    rng = np.random.default_rng(0)
    for (depth, call), n, d, m in WORKLOADS:
        data, points = rng.normal(size=(n, d)), rng.normal(size=(m, d))
        peer = partial(time_r, call, data=data, points=points)
        raced = race(partial(depth, data, points, **ONE_THREAD), peer)
        yield {
            "workload": f"{depth.__name__}, n={n} d={d}, {m} points",
            **raced.row(),
            "largest gap": raced.largest_gap(),
        }


BENCHMARKS = [speed]
