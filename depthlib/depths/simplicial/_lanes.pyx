"""Simplicial depth in the plane for many points, each in a lane of the processor's vectors.

A sorting network makes the same comparisons for every point, so eight points sort their angles
at once. This is only a filter: a point that sees a near-tie gets NaN, and is left to the sweep.
"""

import numpy as np

from libc.math cimport NAN

from depthlib._core.jobs cimport PointJob
from depthlib._core.ties cimport column_roundoff, relative_roundoff
from depthlib._core.worker cimport Worker, spend, take_doubles


cdef enum:
    AT_ONCE = 8
    # A task has this many points, so that handing it out costs little beside its work.
    TASK = 64


cdef int[::1] sorting_network(int n):
    """Return the pairs that Batcher's merge exchange compares (Knuth, Algorithm 5.2.2M)."""
    cdef int levels = (<object>n - 1).bit_length(), top = 1 << (levels - 1)
    cdef int[::1] pairs = np.empty(n * levels * (levels + 1) // 2 + 2, np.intc)
    cdef int i, q, wanted, distance, p = top, count = 0
    while p > 0:
        q, wanted, distance = top, 0, p
        while distance > 0:
            for i in range(n - distance):
                if i & p == wanted:
                    pairs[count], pairs[count + 1] = i, i + distance
                    count += 2
            distance, q, wanted = q - p, q // 2, p
        p //= 2
    return pairs[:count]


cdef class LanesJob(PointJob):
    """The depths of those points that plainly lie on no line with two rows."""

    cdef readonly object depths
    cdef double[::1] view
    cdef int[::1] pairs

    def __init__(self, columns, points):
        super().__init__(columns, points)
        self.view = self.depths = np.empty(len(points))
        self.pairs = sorting_network(columns.n)
        self.n_points = (len(points) + TASK - 1) // TASK

    cdef int solve(self, Worker* worker, Py_ssize_t task) except -1 nogil:
        cdef double* keys = take_doubles(worker, AT_ONCE * self.data.n)
        cdef Py_ssize_t first = task * TASK, end = min(first + TASK, self.view.shape[0])
        while first < end:
            self.solve_lanes(worker, keys, first, <int>min(end - first, AT_ONCE))
            first += AT_ONCE
        return spend(worker, self.pairs.shape[0] * TASK // AT_ONCE)

    cdef void solve_lanes(
        self, Worker* worker, double* keys, Py_ssize_t first, int count
    ) noexcept nogil:
        cdef double[2 * AT_ONCE] z
        cdef double[3 * AT_ONCE] found
        cdef double[2] scales
        cdef double n = self.data.n, every = n * (n - 1) * (n - 2)
        cdef int lane, c
        for c in range(2):
            scales[c] = 1 / self.data.spread[c]
            for lane in range(AT_ONCE):
                z[c * AT_ONCE + lane] = self.points[first + min(lane, count - 1), c]
        worker.vectors.missing_triangles(
            found, keys, self.data.x, self.data.n, z, scales, &self.pairs[0],
            self.pairs.shape[0] // 2,
        )
        for lane in range(count):
            if found[AT_ONCE + lane] > self.safe_gap(first + lane, found[2 * AT_ONCE + lane]):
                self.view[first + lane] = (every - 3 * found[lane]) / every
            else:
                self.view[first + lane] = NAN

    cdef double safe_gap(self, Py_ssize_t point, double nearest) noexcept nogil:
        """Return a gap between keys beyond which the sweep would see no tie either.

        The cross product of two offsets of length 1 is at least half their gap, and the sweep
        asks it to exceed 8 times the sum below. A further factor of 2 covers the keys'
        rounding.
        """
        cdef double x = column_roundoff(&self.data, 0, self.points[point, 0])
        cdef double y = column_roundoff(&self.data, 1, self.points[point, 1])
        x, y = x / self.data.spread[0], y / self.data.spread[1]
        return 32 * max(x, y) * (1 / nearest + relative_roundoff(2) / min(x, y))
