"""The convex layers of a sample that spans its space."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from scipy.spatial import QhullError

from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.columns import Columns
from depthlib._core.jobs import absolute_roundoff
from depthlib._core.scheduler import Scheduler
from depthlib.depths.peeling._jobs import VertexJob
from depthlib.regions._polytope import _qhull

# With more columns than this, the facets cost more than a linear program for each row.
MOST_QHULL_COLUMNS = 4
FEWEST_QHULL_ROWS = 40
# Qhull gets no row beyond this many median sizes. Its tolerance grows with the largest
# coordinate, and could hide a vertex.
QHULL_RANGE = 1e4


def convex_layers(
    columns: Columns, coordinates: Matrix, scheduler: Scheduler
) -> tuple[list[Indices], list[int]]:
    """Return the distinct hulls from the outside in, and how many layers each stands for.

    A hull is a list of rows that holds all its vertices. `coordinates` are those of the rows
    in which their bulk is about a unit ball.
    """
    rows, copies = _distinct_rows(columns)
    hulls, repeats = [], []
    while (spare := copies.sum() - columns.d) > 0:
        candidates = _candidates(coordinates[rows])
        job = VertexJob(columns, rows[candidates])
        scheduler.run(job)
        # Rows within rounding of each other's hulls might leave no vertex at all.
        vertices = candidates[job.is_vertex] if job.is_vertex.any() else candidates
        hulls.append(rows[candidates])
        repeats.append(int(min(copies[vertices].min(), -(-spare // len(vertices)))))
        copies[vertices] -= repeats[-1]
        rows, copies = rows[copies > 0], copies[copies > 0]
    return hulls, repeats


def _distinct_rows(columns: Columns) -> tuple[Indices, Indices]:
    """Return one of each set of rows that are equal but for rounding, and the sets' sizes."""
    order = np.argsort(columns.values.T, axis=0)
    ordered = np.ascontiguousarray(np.take_along_axis(columns.values.T, order, axis=0))
    is_new = np.diff(ordered, axis=0, prepend=-np.inf) > absolute_roundoff(columns, ordered)
    ranks = np.empty(order.shape, np.intp)
    np.put_along_axis(ranks, order, is_new.cumsum(axis=0), axis=0)
    _, rows, copies = np.unique(ranks, axis=0, return_index=True, return_counts=True)
    return rows, copies


def _candidates(coordinates: Matrix) -> Indices:
    """List rows among which are all the vertices. The rule for ties then chooses."""
    n, d = coordinates.shape
    if d <= MOST_QHULL_COLUMNS and n >= FEWEST_QHULL_ROWS:
        sizes = np.abs(coordinates).max(axis=1)
        remote = sizes > QHULL_RANGE * np.median(sizes)
        near = np.flatnonzero(~remote)
        with suppress(QhullError):  # what is left may be flat
            corners = near[_qhull(coordinates[near], "Qt").simplices]
            return np.union1d(corners, np.flatnonzero(remote))
    return np.arange(n)
