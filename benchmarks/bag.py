"""Regions and bags, beside the time that ddalpha takes for the depths alone."""

from functools import partial

import numpy as np

from benchmarks.measure import ONE_THREAD, Rows, race, time_and_memory, time_r
from depthlib import bagdistance, halfspace_median

YARDSTICK = 'depth.halfspace(data, data, exact = TRUE, method = "recursive")'


def speed() -> Rows:
    """Time ours and the yardstick: ddalpha's exact depths of the same sample."""
    for name, function, n, d in [
        ("exact bagdistance", bagdistance, 2000, 2),
        ("exact Tukey median", halfspace_median, 500, 3),
    ]:
        data = np.random.default_rng(0).normal(size=(n, d))
        raced = race(
            partial(function, data, **ONE_THREAD), partial(time_r, YARDSTICK, data=data)
        )
        yield {"workload": f"{name}, d={d} n={n}", **raced.row()}


def bagplot() -> Rows:
    """Draw and save a bagplot of 100,000 points; the yardstick has 20,000."""
    call = (
        "depthlib.plot.bagplot(data, progress=False).figure.savefig(os.devnull, format='png')"
    )
    ours = time_and_memory("rng.normal(size=(100_000, 2))", f"import os, depthlib.plot; {call}")
    peer = time_r(YARDSTICK, data=np.random.default_rng(0).normal(size=(20_000, 2)))
    yield {**ours, "yardstick, s": peer.seconds}


BENCHMARKS = [speed, bagplot]
