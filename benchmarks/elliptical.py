"""The depths of Elmore's slides beside ddalpha's, and the kangaroo medians."""

import time
from functools import partial

import numpy as np

from benchmarks.measure import ONE_THREAD, Rows, race, time_and_memory, time_r
from depthlib import elliptical_median, simplicial_depth, spherical_depth
from depthlib.datasets import load_kangaroo


def speed() -> Rows:
    """Time depth.betaSkeleton with beta = 1, and the exact depth.simplicial."""
    rng = np.random.default_rng(0)
    cloud, sample = rng.normal(size=(1000, 5)), rng.normal(size=(100, 2))
    grid = np.linspace(-2.5, 2.5, 100)[np.indices((100, 100)).reshape(2, -1).T]
    skeleton = 'depth.betaSkeleton(points, data, beta = 1, mah.estimate = "none")'
    simplicial = "depth.simplicial(points, data, exact = TRUE)"
    for name, depth, call, data, points in [
        ("spherical, n=1000 d=5, all points", spherical_depth, skeleton, cloud, cloud),
        ("simplicial, n=100 d=2, 10,000 points", simplicial_depth, simplicial, sample, grid),
    ]:
        peer = partial(time_r, call, data=data, points=points)
        yield {"workload": name, **race(partial(depth, data, points, **ONE_THREAD), peer).row()}


def memory() -> Rows:
    """Measure the whole process for ten points among n = 50,000 with d = 5."""
    for call in ("spherical_depth(data, data[:10])", "elliptical_depth(data, data[:10])"):
        yield {
            "call": call,
            **time_and_memory(
                "rng.normal(size=(50000, 5))", f"depthlib.{call[:-1]}, progress=False)"
            ),
        }


def medians() -> Rows:
    """Count the pairs of kangaroos that each median covers, over ten seeds."""
    for name in ("spherical", "covariance", "tyler"):
        median = partial(elliptical_median, scatter=np.eye(7) if name == "spherical" else name)
        start = time.perf_counter()
        pairs = [round(median(load_kangaroo(), random_state=s).depth * 1225) for s in range(10)]
        seconds = (time.perf_counter() - start) / 10
        yield {
            "median": name,
            "fewest pairs": min(pairs),
            "most": max(pairs),
            "seconds": seconds,
        }


BENCHMARKS = [speed, memory, medians]
