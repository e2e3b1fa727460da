"""Ordinary and real tables, each beside normal data of its size."""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray
from sklearn import datasets

import depthlib
from benchmarks.measure import ONE_THREAD, Rows, read_r, time_ours
from tests.support import ordinary

Table = NDArray[np.float64]

CALLS: dict[str, Callable[[Table], object]] = {
    "exact depths": lambda data: depthlib.halfspace_depth(data, **ONE_THREAD),
    "zonoid depths": lambda data: depthlib.zonoid_depth(data, **ONE_THREAD),
    "median": lambda data: depthlib.halfspace_median(data, **ONE_THREAD),
    "bagdistance": lambda data: depthlib.bagdistance(data, **ONE_THREAD),
    "MCD": lambda data: depthlib.mahalanobis_depth(data, method="mcd", **ONE_THREAD),
    "RobPCA": lambda data: depthlib.RobPCA().fit(data),
    "region": lambda data: depthlib.halfspace_region(data[:, :3], 0.1, **ONE_THREAD),
}
FROM_R = {
    "MASS": ["Boston", "birthwt", "Pima.tr", "cpus", "crabs", "fgl", "UScereal"],
    "robustbase": ["hbk", "bushfire", "milk", "education", "toxicity"],
    "rrcov": ["fish", "diabetes", "soil"],
}


def seconds(call: Callable[[Table], object], data: Table) -> float:
    """Time a call, or its refusal of a singular scatter."""

    def attempt() -> float:
        with suppress(ValueError), warnings.catch_warnings(action="ignore"):
            call(data)
        return 0

    return time_ours(attempt, least_seconds=0.1).seconds


def worst_cases(tables: Iterator[tuple[str, Table]]) -> Rows:
    """Give each call's longest time, and its largest ratio to normal data."""
    normal: dict[tuple[str, tuple[int, ...]], float] = {}
    found: dict[str, list[tuple[float, float, str]]] = {name: [] for name in CALLS}
    for title, data in tables:
        for name, call in CALLS.items():
            if (name, data.shape) not in normal:
                sample = np.random.default_rng(0).normal(size=data.shape)
                normal[name, data.shape] = seconds(call, sample)
            taken, label = seconds(call, data), f"{title}, {len(data)} x {data.shape[1]}"
            found[name].append((taken / normal[name, data.shape], taken, label))
    for name, results in found.items():
        worst, slowest = max(results), max(results, key=lambda result: result[1])
        yield {
            "call": name,
            "median ratio": float(np.median([result[0] for result in results])),
            "largest ratio": worst[0],
            "its table": worst[2],
            "longest, s": slowest[1],
            "that table": slowest[2],
        }


def generated() -> Rows:
    """Time each kind of table that the tests draw, with 300 rows and 4 or 6 columns."""
    return worst_cases(
        (kind.__name__.replace("_", " "), ordinary.table(kind, 300, d))
        for kind in ordinary.KINDS
        for d in (4, 6)
    )


def real_tables() -> Iterator[tuple[str, Table]]:
    """Yield the first 300 complete rows and 6 numeric columns of public tables."""
    for load in datasets.load_iris, datasets.load_wine, datasets.load_diabetes:
        yield load.__name__, load().data[:300, :6]
    yield "load_digits", datasets.load_digits().data[:300, 1:7]
    for package, names in FROM_R.items():
        for name in names:
            loading = f'data({name}, package = "{package}"); Filter(is.numeric, {name})'
            yield f"{package} {name}", read_r(f"na.omit({{{loading}}})")[:300, :6]


def real() -> Rows:
    """Time tables from scikit-learn and R's MASS, robustbase and rrcov."""
    return worst_cases(real_tables())


def wide() -> Rows:
    """Time the bagdistance of many columns."""
    for shape in (39, 226), (6000, 36):
        data, start = np.random.default_rng(0).normal(size=shape), time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            depthlib.bagdistance(data, **ONE_THREAD)
        yield {"rows": shape[0], "columns": shape[1], "seconds": time.perf_counter() - start}


BENCHMARKS = [generated, real, wide]
