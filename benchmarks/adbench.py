"""The labelled tables of ADBench (Han, Hu, Huang, Jiang and Zhao 2022), from a given folder.

Each is a file `NUMBER_NAME.npz`, in which `X` holds the rows and `y` is 1 for an outlier. The
labels are those of each table's makers.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import StandardScaler

from benchmarks.measure import MissingInput

folder: Path | None = None  # The option --tables sets it.


class Labelled(NamedTuple):
    """A table, and which of its rows are outliers."""

    name: str
    rows: NDArray[np.float64]
    is_outlier: NDArray[np.bool_]


def tables(most_rows: int, seed: int, only_clean: bool = False) -> Iterator[Labelled]:
    """Yield a random sample of each table, in a random order."""
    paths = sorted(folder.glob("*_*.npz")) if folder else []
    if not paths:
        raise MissingInput("Give the folder of ADBench's tables, as --tables FOLDER.")
    for path in sorted(paths, key=lambda path: path.stem.split("_")[1].lower()):
        with np.load(path) as stored:
            rows, is_outlier = stored["X"].astype(float), stored["y"] == 1
        wanted = np.flatnonzero(~is_outlier) if only_clean else np.arange(len(rows))
        drawn = np.random.default_rng(seed).permutation(wanted)[:most_rows]
        yield Labelled(path.stem.split("_")[1], rows[drawn], is_outlier[drawn])


def neighbour_distances(
    rows: NDArray[np.float64], points: NDArray[np.float64] | None = None
) -> NDArray[np.float64]:
    """Return the mean distance to five neighbours, in standard deviations of the columns."""
    scaler = StandardScaler().fit(rows)
    search = NearestNeighbors(n_neighbors=5).fit(scaler.transform(rows))
    queries = None if points is None else scaler.transform(points)
    return search.kneighbors(queries)[0].mean(axis=1)


def with_mean(rows: Iterator[dict[str, object]]) -> Iterator[dict[str, object]]:
    """Pass on the rows of a table, and add the means of its columns of floats."""
    seen = []
    for row in rows:
        seen.append(row)
        yield row
    means = {
        name: float(np.mean([row[name] for row in seen])) if isinstance(value, float) else ""
        for name, value in seen[0].items()
    }
    yield means | {"table": "mean"}
