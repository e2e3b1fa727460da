"""One robust whitening of the data, for a search that all the points of a call share."""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib._core.columns import Columns

# With more rows than this, evenly spaced ones give the shape.
MOST_ROWS = 500
TYLER_STEPS = 5
# Data whose least variance is below this share of its largest is left to the exact search.
FLATTEST = 1e-12
# Within this many spreads, float32 can hold each offset and the roundoff of any other.
FARTHEST = 1e15


def shared_whitening(columns: Columns) -> Matrix | None:
    """Return a matrix that makes the centred columns round, or None for flat or wild data.

    It only guides a search, so no count depends on it.
    """
    offsets = columns.values.T - columns.median
    sizes = np.abs(offsets[:: -(-columns.n // MOST_ROWS)])
    if not sizes.any(axis=0).all():
        return None
    scales = np.array([np.median(column[column > 0]) for column in sizes.T])
    if not (np.abs(offsets).max(axis=0) / FARTHEST < scales).all():
        return None
    rows = offsets[:: -(-columns.n // MOST_ROWS)] / scales
    rows, matrix = rows[np.abs(rows).max(axis=1) > 1 / FARTHEST], np.eye(columns.d)
    for _ in range(TYLER_STEPS):
        signs = rows @ matrix
        signs /= np.linalg.norm(signs, axis=1, keepdims=True)
        variances, axes = np.linalg.eigh(signs.T @ signs)
        if variances[0] < FLATTEST * variances[-1]:
            return None
        matrix = matrix @ axes * np.sqrt(variances[-1] / variances)
    # Rounded data has most of its ties along the axes, so turn away from them.
    mirror = np.sqrt(np.arange(2, columns.d + 2))
    matrix -= 2 * np.outer(matrix @ mirror, mirror) / (mirror @ mirror)
    return np.ascontiguousarray((matrix / np.abs(matrix).max() / scales[:, None]).T)
