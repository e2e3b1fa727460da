"""The test's statistics by the spatial depth, for all permutations at once.

A row's spatial depth in a group needs only the sum of its unit vectors to the members. A matrix
product adds up those vectors for every permutation. It goes tile by tile, so that the time for
a pair of rows does not grow with the table.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.scheduler import Scheduler
from depthlib.inference._statistics import statistics_of

# A tile has about this many components of unit vectors, for each of this many members. A task
# serves up to this many permutations. Each of its matrices then takes about 8 MB.
COMPONENTS = MEMBERS = PERMUTATIONS = 1024
# With many groups a task takes fewer rows, so that their sums have at most this many cells.
MOST_CELLS = 2**22


def spatial_statistics(rows: Matrix, labels: NDArray[np.int16], scheduler: Scheduler) -> Matrix:
    """Return the two statistics for each row of `labels`, which gives every row a group."""
    if rows.shape[1] > len(rows):  # This gives the same distances, in fewer columns.
        rows = np.linalg.qr(rows.T)[1].T
    (n, d), sizes = rows.shape, np.bincount(labels[0])
    near = 1e-10 * np.median(np.linalg.norm(rows - np.median(rows, axis=0), axis=1)) + 1e-14
    step = max(min(COMPONENTS, MOST_CELLS // (PERMUTATIONS * len(sizes))) // d, 1)
    firsts, statistics = np.arange(0, n, step), []

    def summed(task: Indices) -> Matrix:
        batch = slice(task[0], task[0] + step)
        pulls = _pulls(rows[batch], rows, part, len(sizes), near)
        others = sizes[:, None, None] - (part.T[batch] == np.arange(len(sizes))[:, None, None])
        depths = 1 - np.sqrt(np.einsum("gmcp,gmcp->gmp", pulls, pulls)) / others
        return statistics_of(depths, part.T[batch], sizes)[None]

    with scheduler.rounds():
        for start in range(0, len(labels), PERMUTATIONS):
            part = labels[start : start + PERMUTATIONS]
            statistics.append(scheduler.map(summed, firsts, 1).sum(axis=0))
    return np.concatenate(statistics)


def _pulls(
    points: Matrix, rows: Matrix, labels: NDArray[np.int16], n_groups: int, near: float
) -> Matrix:
    """Return the sums of unit vectors, of shape (groups, points, columns, permutations)."""
    pulls = np.zeros((n_groups, points.size, len(labels)))
    for start in range(0, len(rows), MEMBERS):
        tile = slice(start, start + MEMBERS)
        units = np.ascontiguousarray(rows[tile].T) - points[:, :, None]
        lengths = np.sqrt(np.einsum("mcn,mcn->mn", units, units))
        units /= np.where(lengths > near, lengths, np.inf)[:, None]
        units = units.reshape(points.size, -1)
        for code in range(n_groups - 1):
            pulls[code] += units @ (labels[:, tile] == code).astype(float).T
        pulls[-1] += units.sum(axis=1, keepdims=True)
    pulls[-1] -= pulls[:-1].sum(axis=0)  # The last group has the rest.
    return pulls.reshape(n_groups, *points.shape, -1)
