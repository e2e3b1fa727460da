"""The passes over all rows that turn a cut's boundary about its anchor; see cuts.py."""

import numpy as np

from libc.math cimport INFINITY, fabs, sqrt

from depthlib._core.selection cimport nth_smallest
from depthlib._core.worker cimport Job, Worker, spend, take_doubles


cdef class RowsJob(Job):
    """A pass over the n rows for each normal. `columns` is their padded transpose."""

    cdef const double[:, ::1] columns, normals
    cdef const double[::1] roundoffs  # of each row's product with a unit vector
    cdef Py_ssize_t n

    def __init__(self, columns, roundoffs, normals):
        self.columns, self.roundoffs, self.n = columns, roundoffs, len(roundoffs)
        self.normals, self.n_points = np.ascontiguousarray(normals), len(normals)

    cdef double* products(self, Worker* worker, const double* vector) except NULL nogil:
        """Return the product of each row with a vector, in scratch memory."""
        cdef Py_ssize_t d = self.columns.shape[0], stride = self.columns.shape[1]
        cdef double* out = take_doubles(worker, stride)
        worker.vectors.combine(out, &self.columns[0, 0], vector, d, stride)
        spend(worker, 3 * stride)
        return out


cdef class AnchorJob(RowsJob):
    """The count-th highest row along each normal. Of tied ones, the nearest and most exact."""

    cdef readonly object anchors
    cdef Py_ssize_t[::1] anchor_view
    cdef Py_ssize_t count

    def __init__(self, columns, roundoffs, normals, Py_ssize_t count):
        super().__init__(columns, roundoffs, normals)
        self.anchor_view = self.anchors = np.zeros(len(normals), np.intp)
        self.count = count

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef double* heights = self.products(worker, &self.normals[point, 0])
        cdef const double* roundoffs = &self.roundoffs[0]
        cdef double found
        cdef Py_ssize_t j
        for j in range(self.n):
            heights[j] -= roundoffs[j]
        nth_smallest(worker, heights, self.n, self.n - self.count, &found)
        for j in range(self.n):
            if heights[j] == found:
                self.anchor_view[point] = j
                break
        return 0


cdef class MeetingJob(RowsJob):
    """The first row that each boundary meets, as its normal turns towards `ahead` or away.

    `levels` has four columns: the anchor's product with the normal and with `ahead`, and the
    roundoff of a height. The last is that of a run: a row on the boundary with a longer one is
    not on the hinge, and blocks the turn. `rows` gets the row met forwards, that met backwards,
    and the blocking one or -1. `cotangents` gets those of the first two angles.
    """

    cdef readonly object rows, cotangents
    cdef Py_ssize_t[:, ::1] row_view
    cdef double[:, ::1] cotangent_view
    cdef const double[:, ::1] ahead, levels

    def __init__(self, columns, roundoffs, normals, ahead, levels):
        super().__init__(columns, roundoffs, normals)
        self.ahead, self.levels = np.ascontiguousarray(ahead), levels
        self.row_view = self.rows = np.zeros((len(normals), 3), np.intp)
        self.cotangent_view = self.cotangents = np.empty((len(normals), 2))

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef const double* normal = &self.normals[point, 0]
        cdef const double* roundoffs = &self.roundoffs[0]
        cdef double* heights = self.products(worker, normal)
        cdef double* runs = self.products(worker, &self.ahead[point, 0])
        cdef double* cotangents = take_doubles(worker, self.n)
        cdef double level = self.levels[point, 0], start = self.levels[point, 1]
        cdef double roundoff = self.levels[point, 2], leverage = self.levels[point, 3]
        cdef double highest = -INFINITY, lowest = INFINITY
        cdef Py_ssize_t j, forwards = 0, backwards = 0, blocking = -1
        for j in range(self.n):
            heights[j] -= level
            cotangents[j] = (start - runs[j]) / heights[j]
        for j in range(self.n):
            if fabs(heights[j]) <= roundoff + roundoffs[j] and (
                fabs(heights[j]) <= roundoff + self.roundoff_along(j, normal)
            ):
                if fabs(runs[j] - start) - 8 * roundoffs[j] > leverage:
                    leverage, blocking = fabs(runs[j] - start) - 8 * roundoffs[j], j
            elif not lowest <= cotangents[j] <= highest:
                if cotangents[j] > highest:
                    highest, forwards = cotangents[j], j
                if cotangents[j] < lowest:
                    lowest, backwards = cotangents[j], j
        self.row_view[point, 0], self.row_view[point, 1] = forwards, backwards
        self.row_view[point, 2] = blocking
        self.cotangent_view[point, 0], self.cotangent_view[point, 1] = highest, lowest
        return 0

    cdef double roundoff_along(self, Py_ssize_t j, const double* normal) noexcept nogil:
        """Return the roundoff of row j's product with this normal, at most `roundoffs[j]`."""
        cdef double total = 0, square = 1e-300
        cdef Py_ssize_t c
        for c in range(self.columns.shape[0]):
            total += fabs(normal[c] * self.columns[c, j])
            square += self.columns[c, j] * self.columns[c, j]
        return self.roundoffs[j] * total / sqrt(square)
