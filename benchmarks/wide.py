"""The depths and estimators for wide tables, beside ddalpha, robustbase and rrcov."""

import os
from functools import partial
from unittest.mock import patch

import numpy as np

import depthlib
from benchmarks.measure import Rows, race, time_and_memory, time_r

WORKLOADS = [  # name, shape, our call, theirs
    (
        "spatial depth",
        (5000, 5),
        "spatial_depth(data, scatter='covariance')",
        "depth.spatial(data, data)",
    ),
    (
        "spatial depth",
        (2000, 30),
        "spatial_depth(data, scatter='covariance')",
        "depth.spatial(data, data)",
    ),
    (
        "projection depth",
        (20_000, 5),
        "approximate_projection_depth(data)",
        "depth.projection(data, data, num.directions = 1250)",
    ),
    (
        "MCD",
        (20_000, 5),
        "mahalanobis_depth(data, method='mcd')",
        "robustbase::covMcd(data)$center",
    ),
    ("RobPCA(3)", (20_000, 5), "RobPCA(3).fit(data)", "rrcov::PcaHubert(data, k = 3)@center"),
    (
        "simplicial depth",
        (100, 3),
        "simplicial_depth(data)",
        "depth.simplicial(data, data, exact = TRUE)",
    ),
]


def speed() -> Rows:
    """Time all rows of normal data."""
    for name, shape, ours, theirs in WORKLOADS:
        data = np.random.default_rng(0).normal(size=shape)
        call = partial(eval, f"depthlib.{ours}", {"depthlib": depthlib, "data": data})
        with patch.dict(os.environ, OMP_NUM_THREADS="1"):
            raced = race(call, partial(time_r, theirs, data=data))
        yield {"workload": f"{name}, {shape[0]:,} x {shape[1]}", **raced.row()}


def tenfold() -> Rows:
    """Measure the whole process with ten times the rows."""
    for name, (n, d), ours, _ in WORKLOADS:
        measured = time_and_memory(f"rng.normal(size=({10 * n}, {d}))", f"depthlib.{ours}")
        yield {"workload": f"{name}, {10 * n:,} x {d}", **measured}


BENCHMARKS = [speed, tenfold]
