"""`find_outliers(centers="auto")` on real tables, and the effect of each of its constants."""

from collections.abc import Iterator
from functools import partial
from importlib import import_module
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray
from sklearn.datasets import load_iris
from sklearn.ensemble import IsolationForest
from sklearn.metrics import roc_auc_score

from benchmarks import adbench
from benchmarks.measure import ONE_THREAD, Rows, race, read_r, time_ours
from benchmarks.outliers import KNOWN, Table, from_r
from depthlib import Outliers, find_outliers
from depthlib.datasets import load_penguins

MOST_ROWS, MOST_COLUMNS = 2000, 80
CONTINUOUS = 20  # A column with more distinct values than this counts as continuous.
CONSTANTS = {
    "_clusters": "FEWEST_ROWS ROWS_PER_COLUMN LEAST_SHARE MOST_IN_VALLEY LEAST_CLEARNESS "
    "LEAST_WIDTH WIDTH_FOR_CHANCE FLOORS_IN_VALLEY",
    "_long_tail": "GAP VALLEY MOST_IN_VALLEY LEAST_CLEARNESS HEAP_EXCESS MOST_ONE_SIDED",
    "_centre": "HIDDEN_SHARE FEWEST_IN_TAILS FEWEST_IN_TAIL",
    "_cells": "CELL_SHARE PRIOR_CELLS",
    "_model": "MOST_TAKEN",
    "_clean": "ADMISSION_RATE",
    "_scatter": "MOST_SHRINKAGE",
}
RATIOS = {"GAP", "VALLEY"}  # Their logarithms are halved and doubled.


class Planted(NamedTuple):
    """The clean rows of a table, and a copy whose first `count` rows each have a wrong cell."""

    name: str
    clean: Table
    spoilt: Table
    count: int


def planted_tables() -> Iterator[Planted]:
    """Set one continuous cell to 3 max - 2 median in 1% of the rows."""
    rng = np.random.default_rng(0)
    for name, clean, _ in adbench.tables(MOST_ROWS, seed=0, only_clean=True):
        continuous = np.flatnonzero([len(np.unique(x)) > CONTINUOUS for x in clean.T])
        if clean.shape[1] <= MOST_COLUMNS and len(continuous):
            count, spoilt = max(len(clean) // 100, 1), clean.copy()
            columns = rng.choice(continuous, count)
            wrong = 3 * clean.max(axis=0) - 2 * np.median(clean, axis=0)
            spoilt[np.arange(count), columns] = wrong[columns]
            yield Planted(name, clean, spoilt, count)


def auto(data: Table, rate: float = 0.01) -> Outliers:
    """Judge a table with as many centres as it has."""
    return find_outliers(data, centers="auto", false_alarm_rate=rate, progress=False)


def percent(flags: NDArray[np.bool_]) -> float:
    """Return the percentage that is true."""
    return float(100 * flags.mean())


def flags() -> Rows:
    """Give the percentages of clean rows flagged, and of wrong cells found."""
    return adbench.with_mean(
        {
            "table": name,
            "clusters": str(auto(clean).cluster.max() + 1),
            "flagged, one centre": percent(find_outliers(clean, progress=False).is_outlier),
            "flagged, auto": percent(auto(clean).is_outlier),
            "auto, at the rate 0.001": percent(auto(clean, 0.001).is_outlier),
            "flagged, IsolationForest": percent(
                IsolationForest(random_state=0).fit_predict(clean) < 0
            ),
            "found, auto": percent(auto(spoilt).is_outlier[:count]),
        }
        for name, clean, spoilt, count in planted_tables()
    )


def ranking() -> Rows:
    """Give the ROC area for the labelled outliers, which are part of the fitted rows."""
    return adbench.with_mean(
        {
            "table": name,
            "one centre": roc_auc_score(labels, find_outliers(rows, progress=False).score),
            "auto": roc_auc_score(labels, auto(rows).score),
            "IsolationForest": roc_auc_score(
                labels, -IsolationForest(random_state=0).fit(rows).score_samples(rows)
            ),
            "five neighbours": roc_auc_score(labels, adbench.neighbour_distances(rows)),
        }
        for name, rows, labels in adbench.tables(3000, seed=0)
        if labels.any()
    )


def constants() -> Rows:
    """Halve and double each constant."""
    tables = list(planted_tables())
    rng = np.random.default_rng(0)
    clustered = [load_penguins().dropna().to_numpy(), load_iris().data, read_r("faithful")]
    literature = [from_r(*entry[:3]) for entry in KNOWN]
    known_flags = [find_outliers(data).is_outlier for data in literature]
    shapes = [(45, 1), (60, 2), (100, 5), (100, 20), (200, 40)] * 2
    noise = [draw(size=s) for s in shapes for draw in (rng.normal, rng.random, rng.lognormal)]

    def measured() -> dict[str, object]:
        flagged = [percent(auto(table.clean).is_outlier) for table in tables]
        found = [percent(auto(table.spoilt).is_outlier[: table.count]) for table in tables]
        pairs = zip(literature, known_flags, strict=True)
        return {
            "flagged": f"{np.mean(flagged):.1f}",
            "at worst": f"{max(flagged):.1f}",
            "found": f"{np.mean(found):.0f}",
            "clusters": ", ".join(str(auto(data).cluster.max() + 1) for data in clustered),
            "changed": sum(np.sum(auto(data).is_outlier != known) for data, known in pairs),
            "noise cut": sum(auto(data).cluster.max() > 0 for data in noise),
        }

    yield {"constant": "as they are", "value": "", **measured()}
    for module_name, names in CONSTANTS.items():
        module = import_module(f"depthlib.outliers.{module_name}")
        for name in names.split():
            value = getattr(module, name)
            for factor in 0.5, 2:
                changed = value**factor if name in RATIOS else type(value)(value * factor)
                with patch.object(module, name, changed):
                    row = measured()
                yield {"constant": f"`{module_name}.{name}`", "value": f"{changed:.3g}", **row}


def speed() -> Rows:
    """Time 100,000 x 10 with one centre and with `auto`."""
    rng = np.random.default_rng(0)
    normal = rng.normal(size=(100_000, 10))
    centres = 8 * rng.normal(size=(4, 10))
    for name, data in [
        ("normal", normal),
        ("four clusters", normal + centres[rng.integers(4, size=len(normal))]),
        ("lognormal", np.exp(normal)),
    ]:
        call = partial(find_outliers, data, **ONE_THREAD)
        raced = race(call, partial(time_ours, partial(call, centers="auto")))
        times = {"one centre, s": raced.ours.seconds, "auto, s": raced.peer.seconds}
        yield {"data": name, **times, "ratio": raced.cell()}


BENCHMARKS = [flags, ranking, constants, speed]
