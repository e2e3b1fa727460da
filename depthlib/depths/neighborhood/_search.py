"""The nearest rows of points, by SciPy's tree or by scikit-learn's matrix products."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np

from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.columns import row_lengths

# Measured on 100,000 normal rows: the tree is the quicker up to 7 columns. Among fewer cells
# than this, it takes less time than scikit-learn needs to set up a search.
MOST_TREE_COLUMNS = 7
FEWEST_CELLS_FOR_PRODUCTS = 20_000
# scikit-learn changes the threads of the whole process while it searches.
_PRODUCTS_LOCK = threading.Lock()


class Search:
    """An index of some rows."""

    def __init__(self, rows: Matrix) -> None:
        self._has_tree = (
            rows.shape[1] <= MOST_TREE_COLUMNS or rows.size < FEWEST_CELLS_FOR_PRODUCTS
        )
        self._index: Any
        if self._has_tree:  # Both libraries are slow to import.
            from scipy.spatial import KDTree

            self._index = KDTree(rows, leafsize=32)
        else:
            from sklearn.neighbors import NearestNeighbors

            self._index = NearestNeighbors(algorithm="brute").fit(rows)

    def nearest(self, points: Matrix, count: int, n_threads: int) -> tuple[Indices, Matrix]:
        """Return each point's nearest rows, and a distance within which no other row lies."""
        if self._has_tree:
            workers = n_threads if len(points) > 100 else 1
            lengths, rows = self._index.query(points, count, workers=workers)
        else:
            from threadpoolctl import threadpool_limits

            with _PRODUCTS_LOCK, threadpool_limits(n_threads, "openmp"):
                lengths, rows = self._index.kneighbors(points, count)
        last = lengths.reshape(-1, count).max(axis=1)
        # The products give |x|^2 - 2 x'z + |z|^2, whose rounding is in proportion to its terms.
        terms = last if self._has_tree else last + 2 * row_lengths(points)
        error = 4 * (points.shape[1] + 2) * np.finfo(float).eps * terms**2
        # In the order of the rows, a point's sums do not depend on how the search ran.
        ordered = np.sort(rows.reshape(-1, count).astype(np.intp), axis=1)
        return ordered, np.sqrt(np.maximum(last**2 - error, 0))
