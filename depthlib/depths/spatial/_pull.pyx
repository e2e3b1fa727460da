"""The mean unit vector from each point to the rows, a tile of rows at a time.

The sum of w (x - z) is that of w x less z times that of w, which takes one product a column.
That cancels for a row very near z, so such rows are added one by one, under the rule for ties.
"""

import numpy as np

from libc.math cimport fabs, sqrt
from libc.string cimport memset

from depthlib._core._lp.basis cimport dot
from depthlib._core.worker cimport Job, Worker, spend, take_doubles, take_ints


# Beyond this many roundoffs from a point, they move a unit vector by under 1e-10.
cdef double NEAR = 1e10
# A tile of this many numbers stays in the first cache while a block of points uses it.
cdef int TILE_CELLS = 2048
cdef int BLOCK = 16


def aligned(values):
    """Return a copy that begins on a cache line, so that no vector straddles two."""
    room = np.empty(values.size + 8)
    start = -room.ctypes.data % 64 // 8
    copy = room[start:start + values.size].reshape(values.shape)
    copy[...] = values
    return copy


cdef class SpatialJob(Job):
    """The spatial depths of points among rows. `roundoffs` are those of the points."""

    cdef readonly object depths
    cdef double[::1] view
    cdef const double[:, :, ::1] tiles  # each (d + 1, width), ending in 1, or 0 for padding
    cdef const double[:, ::1] points, roundoffs
    cdef const double[::1] zeros
    cdef Py_ssize_t n

    def __init__(self, rows, points, roundoffs):
        self.n, d = rows.shape
        count = -(-self.n // max(TILE_CELLS // d, 64))
        width = (-(-self.n // count) + 15) & ~15
        padded = np.zeros((-(-self.n // width) * width, d + 1))
        padded[:self.n, :d], padded[:self.n, d] = rows, 1
        self.tiles = aligned(padded.reshape(-1, width, d + 1).transpose(0, 2, 1))
        self.points, self.roundoffs, self.zeros = points, roundoffs, np.zeros(width)
        self.n_points = (len(points) + BLOCK - 1) // BLOCK
        self.view = self.depths = np.empty(len(points))

    cdef void add_near_row(
        self, const double* row, Py_ssize_t point, double* ray, double* pull
    ) noexcept nogil:
        """Add one row's unit vector. A coordinate within roundoff of the point's is equal."""
        cdef Py_ssize_t c, d = self.points.shape[1]
        for c in range(d):
            ray[c] = row[c * self.tiles.shape[2]] - self.points[point, c]
            ray[c] *= fabs(ray[c]) > self.roundoffs[point, c]
        cdef double inverse = 1 / sqrt(dot(ray, ray, d) + 1e-300)
        for c in range(d):
            pull[c] += ray[c] * inverse

    cdef int solve(self, Worker* worker, Py_ssize_t block) except -1 nogil:
        cdef Py_ssize_t i, c, tile, size, d = self.points.shape[1], width = self.tiles.shape[2]
        cdef Py_ssize_t first = block * BLOCK, last = min(first + BLOCK, self.points.shape[0])
        cdef double* pulls = take_doubles(worker, BLOCK * d)
        cdef double* weights = take_doubles(worker, width)
        cdef double* ray = take_doubles(worker, d)
        cdef int* near = take_ints(worker, width)
        cdef const double* columns
        cdef const double* z
        cdef double* pull
        cdef double total, reach
        cdef int j, count
        memset(pulls, 0, BLOCK * d * sizeof(double))
        for tile in range(self.tiles.shape[0]):
            columns, size = &self.tiles[tile, 0, 0], min(width, self.n - tile * width)
            for i in range(first, last):
                z, pull = &self.points[i, 0], pulls + (i - first) * d
                reach = NEAR * sqrt(dot(&self.roundoffs[i, 0], &self.roundoffs[i, 0], d))
                worker.vectors.inverse_distances(weights, columns, z, d, reach, width)
                count = worker.vectors.find_unsigned(near, weights, &self.zeros[0], size)
                for j in near[:count]:
                    self.add_near_row(columns + j, i, ray, pull)
                total = worker.vectors.dot(weights, columns + d * width, width)
                for c in range(d):
                    pull[c] += worker.vectors.dot(weights, columns + c * width, width)
                    pull[c] -= z[c] * total
            spend(worker, BLOCK * width * (d + 8) // 6)
        for i in range(first, last):
            pull = pulls + (i - first) * d
            self.view[i] = max(1 - sqrt(dot(pull, pull, d)) / self.n, 0)
        return 0
