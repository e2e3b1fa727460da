"""Count the pairs whose lens holds a point t: |x_i - x_j| >= max(|t - x_i|, |t - x_j|).

The distances between rows are never stored. A tile of them serves a batch of points, so
memory is linear in the data, and a pair costs each point only two comparisons.
"""

import numpy as np

from depthlib._core.columns import padded_columns
from depthlib._core.worker import vector_path

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t

from depthlib._core.worker cimport Job, Worker, spend, take_doubles
from depthlib.location._distances cimport Distances, find_distances


cdef enum:
    # This many points share one pass over the pairs.
    BATCH = 32
    # The pass takes this many rows at a time.
    TILE = 512


cdef class LensJob(Job):
    """For rows (n, d) and points (m, d), the m counts. The scheduler's unit is a batch.

    A distance r from point k ties with any down to r (1 - rel_roundoff) - roundoffs[k].
    """

    cdef const double[:, ::1] rows, columns, points
    cdef const double[::1] roundoffs
    cdef double rel_roundoff
    cdef const Distances* loops
    cdef readonly object counts
    cdef int64_t[::1] view

    def __init__(self, rows, points, roundoffs, double rel_roundoff):
        self.rows, self.columns, self.points = rows, padded_columns(rows), points
        self.roundoffs, self.rel_roundoff = roundoffs, rel_roundoff
        self.loops = find_distances(vector_path() == "portable")
        self.n_points = (len(points) + BATCH - 1) // BATCH
        self.view = self.counts = np.zeros(len(points), np.int64)

    cdef void find_bounds(self, Py_ssize_t point, double* bounds) noexcept nogil:
        """Give each row the least squared length of a pair of its that holds the point."""
        cdef Py_ssize_t j, n = self.rows.shape[0], stride = self.columns.shape[1]
        cdef double length, shrink = 1 - self.rel_roundoff, roundoff = self.roundoffs[point]
        self.loops.squares(
            bounds, &self.columns[0, 0], stride, &self.points[point, 0], self.rows.shape[1],
            stride,
        )
        for j in range(n):
            length = max(sqrt(bounds[j]) * shrink - roundoff, 0.0)
            bounds[j] = length * length
        for j in range(n, stride):
            bounds[j] = INFINITY

    cdef int solve(self, Worker* worker, Py_ssize_t batch) except -1 nogil:
        cdef Py_ssize_t i, j, k, tile, start, end, first = batch * BATCH
        cdef Py_ssize_t n = self.rows.shape[0], stride = self.columns.shape[1]
        cdef Py_ssize_t size = min(<Py_ssize_t>BATCH, self.points.shape[0] - first)
        cdef int d = self.rows.shape[1]
        cdef double* bounds = take_doubles(worker, size * stride)
        cdef double* squares = take_doubles(worker, TILE)
        cdef int64_t[BATCH] counts
        for k in range(size):
            counts[k] = 0
            self.find_bounds(first + k, bounds + k * stride)
            spend(worker, stride * (d + 4) // 4)
        for tile in range((stride + TILE - 1) // TILE):
            end = min((tile + 1) * TILE, stride)
            for i in range(min(end, n) - 1):
                start = max(tile * TILE, (i + 1) & ~7)
                self.loops.squares(
                    squares, &self.columns[0, start], stride, &self.rows[i, 0], d, end - start
                )
                for j in range(start, i + 1):  # each pair counts once, with i < j
                    squares[j - start] = -1
                for k in range(size):
                    counts[k] += self.loops.count_above(
                        squares, bounds + k * stride + start, bounds[k * stride + i],
                        end - start,
                    )
                spend(worker, (end - start) * (d + size) // 4)
            worker.fraction = <double>end / stride * end / stride
        for k in range(size):
            self.view[first + k] = counts[k]
        return 0
