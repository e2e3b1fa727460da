"""The mean distance from each point to the rows."""

import numpy as np

from depthlib._core.columns import padded_columns
from depthlib._core.worker import vector_path

from depthlib._core.worker cimport Job, Worker, spend, take_doubles
from depthlib.location._distances cimport Distances, find_distances


cdef enum:
    # The distances of this many rows stay in the fastest cache.
    TILE = 1024


cdef class DistanceJob(Job):
    """For rows (n, d) and points (m, d), the m mean distances."""

    cdef const double[:, ::1] columns, points
    cdef const Distances* loops
    cdef Py_ssize_t n
    cdef readonly object means
    cdef double[::1] view

    def __init__(self, rows, points):
        self.columns, self.points, self.n = padded_columns(rows), points, len(rows)
        self.loops = find_distances(vector_path() == "portable")
        self.n_points = len(points)
        self.view = self.means = np.zeros(len(points))

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Py_ssize_t j, size, start = 0, stride = self.columns.shape[1]
        cdef int d = self.columns.shape[0]
        cdef double total = 0
        cdef double* squares = take_doubles(worker, TILE)
        while start < stride:
            size = min(<Py_ssize_t>TILE, stride - start)
            self.loops.squares(
                squares, &self.columns[0, start], stride, &self.points[point, 0], d, size
            )
            for j in range(self.n - start, size):
                squares[j] = 0
            total += self.loops.sum_roots(squares, size)
            spend(worker, size * (d + 4) // 4)
            start += size
        self.view[point] = total / self.n
        return 0
