"""The test's statistics by the spatial depth, for all permutations at once.

A row's spatial depth in a group needs only the sum of its unit vectors to the members. Those
vectors are computed once, and a matrix product adds them up for every permutation.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from depthlib._core.columns import Indices, Matrix
from depthlib._core.scheduler import Scheduler
from depthlib.inference._statistics import statistics_of

# The matrices of one task have about this many cells.
CELLS = 2**21


def spatial_statistics(rows: Matrix, labels: NDArray[np.int16], scheduler: Scheduler) -> Matrix:
    """Return the two statistics for each row of `labels`, which gives every row a group."""
    if rows.shape[1] > len(rows):  # the same distances, in fewer columns
        rows = np.linalg.qr(rows.T)[1].T
    (n, d), sizes = rows.shape, np.bincount(labels[0])
    near = 1e-10 * np.median(np.linalg.norm(rows - np.median(rows, axis=0), axis=1))
    span = max(CELLS // n, 64)  # permutations

    def summed(task: Indices) -> Matrix:
        first, start = task[0]
        batch, part = slice(first, first + step), labels[start : start + span].T
        rays = rows.T - rows[batch, :, None]
        lengths = np.sqrt(np.einsum("mcn,mcn->mn", rays, rays))
        units = (rays / np.where(lengths > near + 1e-14, lengths, np.inf)[:, None]).reshape(
            -1, n
        )
        rest = units.sum(axis=1, keepdims=True)
        depths = np.empty((len(sizes), len(rays), part.shape[1]))
        for code, size in enumerate(sizes):
            pull = units @ (part == code) if code + 1 < len(sizes) else rest
            rest, pull = rest - pull, pull.reshape(len(rays), d, -1)
            others = size - (part[batch] == code)
            depths[code] = 1 - np.sqrt(np.einsum("mcp,mcp->mp", pull, pull)) / others
        sums = np.zeros((1, len(labels), 2))
        sums[0, start : start + span] = statistics_of(depths, part[batch], sizes)
        return sums

    step = max(CELLS // (d * max(n, min(span, len(labels)))), 1)
    tasks = [(i, start) for i in range(0, n, step) for start in range(0, len(labels), span)]
    return scheduler.map(summed, np.array(tasks), 1).sum(axis=0)
