"""`find_outliers` on public tables, and the time that it and `depth_test` take."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from sklearn import datasets
from sklearn.ensemble import IsolationForest
from sklearn.metrics import roc_auc_score

from benchmarks.measure import Rows, read_r, time_and_memory
from depthlib import find_outliers

Table = NDArray[np.float64]

KNOWN = [  # package, table, its measurements, and the outliers that the literature names
    ("robustbase", "hbk", "1:3", range(1, 15)),
    ("robustbase", "starsCYG", "1:2", [11, 20, 30, 34]),
    ("robustbase", "bushfire", "1:5", [*range(7, 12), *range(32, 39)]),
    ("rrcov", "octane", "-1", [25, 26, *range(36, 40)]),
]
LABELLED = {  # package and table: the measurements, and the class
    "MASS biopsy": ("2:10", "class"),
    "MASS Pima.te": ("1:7", "type"),
    "MASS fgl": ("1:9", "type"),
    "MASS crabs": ("4:8", "sp"),
    "MASS Boston": ("-4", "chas"),
    "rrcov diabetes": ("1:5", "group"),
    "rrcov fish": ("1:6", "Species"),
    "rrcov hemophilia": ("1:2", "gr"),
    "rrcov olitos": ("1:25", "grp"),
}


def from_r(package: str, name: str, columns: str) -> Table:
    """Return some columns of the complete rows of a table."""
    return read_r(
        f'{{data({name}, package = "{package}"); data.matrix(na.omit({name})[{columns}])}}'
    )


def literature() -> Rows:
    """List the known outliers that are missed, and the rows that are flagged besides."""
    for package, name, columns, known in KNOWN:
        data = from_r(package, name, columns)
        flags = find_outliers(data).is_outlier
        is_known = np.isin(np.arange(1, len(data) + 1), known)
        missed, besides = is_known & ~flags, ~is_known & flags
        row = {"table": name, "known outliers": len(known)}
        for title, rows in ("missed", missed), ("also flagged", besides):
            row[title] = ", ".join(map(str, np.flatnonzero(rows) + 1)) or "none"
        yield row


def labelled_tables() -> Iterator[tuple[str, Table, Table]]:
    """Yield each table's name, its measurements and its classes."""
    for name in ("iris", "wine", "breast_cancer", "digits"):
        yield name, *getattr(datasets, f"load_{name}")(return_X_y=True)
    for name, (columns, label) in LABELLED.items():
        yield name, from_r(*name.split(), columns), from_r(*name.split(), f'"{label}"').ravel()


def rare_classes() -> Rows:
    """Give the ROC area for the largest class with 5% of other rows, over ten draws."""
    means = []
    for name, data, classes in labelled_tables():
        values, sizes = np.unique(classes, return_counts=True)
        usual, areas = classes == values[sizes.argmax()], []
        for seed in range(10):
            drawn = np.random.default_rng(seed).permutation(data[~usual])
            rows = np.vstack([data[usual], drawn[: max(sizes.max() // 20, 3)]])
            forest = IsolationForest(random_state=seed).fit(rows)
            scores = find_outliers(rows).score, -forest.score_samples(rows)
            areas.append(
                [roc_auc_score(np.arange(len(rows)) >= sizes.max(), s) for s in scores]
            )
        means.append(np.mean(areas, axis=0))
        yield {"table": name, "find_outliers": means[-1][0], "IsolationForest": means[-1][1]}
    ours, theirs = np.mean(means, axis=0)
    yield {"table": "mean", "find_outliers": ours, "IsolationForest": theirs}


def speed() -> Rows:
    """Measure the whole process on normal data."""
    for shape, call in [
        ((100_000, 10), "find_outliers(data)"),
        ((5000, 100), "find_outliers(data)"),
        ((500, 1000), "find_outliers(data)"),
        ((2, 500, 10), "depth_test(*data)"),
    ]:
        measured = time_and_memory(f"rng.normal(size={shape})", f"depthlib.{call}")
        yield {"call": f"`{call}`", "data": " x ".join(map(str, shape)), **measured}


BENCHMARKS = [literature, rare_classes, speed]
