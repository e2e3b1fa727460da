"""New rows against trusted ones: the detector on real tables, and the neighborhood depth."""

import warnings
from functools import partial

import numpy as np
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import NearestNeighbors
from threadpoolctl import threadpool_limits

from benchmarks import adbench
from benchmarks.measure import ONE_THREAD, Rows, race, time_ours
from depthlib import DepthOutlierDetector, neighborhood_depth


def _judged(table: adbench.Labelled) -> dict[str, object]:
    clean = np.flatnonzero(~table.is_outlier)
    is_trusted = np.isin(np.arange(len(table.rows)), clean[: len(clean) // 2])
    trusted, new = table.rows[is_trusted], table.rows[~is_trusted]
    labels = table.is_outlier[~is_trusted]
    with warnings.catch_warnings(action="ignore"):  # One table has too few rows for 1%.
        local = DepthOutlierDetector(depth="neighborhood").fit(trusted).decision_function(new)
    default = DepthOutlierDetector().fit(trusted).decision_function(new)
    return {
        "table": table.name,
        "ROC, neighborhood": roc_auc_score(labels, -local),
        "ROC, five neighbours": roc_auc_score(
            labels, adbench.neighbour_distances(trusted, new)
        ),
        "ROC, default": roc_auc_score(labels, -default),
        "% false, neighborhood": float(100 * np.mean(local[~labels] < 0)),
        "% false, default": float(100 * np.mean(default[~labels] < 0)),
    }


def detector() -> Rows:
    """Train on half the clean rows of up to 6,000, and judge all the others at 1%."""
    tables = adbench.tables(6000, seed=0)
    return adbench.with_mean(_judged(table) for table in tables if table.is_outlier.any())


def speed() -> Rows:
    """Time the depth among 100,000 x 10, beside scikit-learn's search alone."""
    data, points = np.random.default_rng(0).normal(size=(2, 100_000, 10))
    # Its default is a tree, which is slow here, so that gets a tenth of the queries.
    for algorithm, queries in ("brute", points), ("auto", points[:10_000]):
        search = NearestNeighbors(n_neighbors=20, algorithm=algorithm)
        peer = partial(time_ours, lambda x=queries, s=search: s.fit(data).kneighbors(x)[0])
        with threadpool_limits(1):
            raced = race(partial(neighborhood_depth, data, queries, **ONE_THREAD), peer)
        yield {"queries": f"{len(queries):,}", "its algorithm": algorithm, **raced.row()}


BENCHMARKS = [detector, speed]
