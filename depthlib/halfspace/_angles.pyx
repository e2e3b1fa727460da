"""Each planar point's bucket of angle, as a query sees it.

A shear and a stretch first spread the angles evenly. With many queries, a screen leaves
only a few points that need a bucket.
"""

import numpy as np

from libc.math cimport fabs
from libc.string cimport memset

from depthlib._core.ties cimport column_uncertainty
from depthlib._core.worker cimport take_doubles, take_ints
from depthlib.halfspace._screen cimport WEDGES


cdef enum:
    LANES = 16
    SLOPES = 500  # about as many points give the shear and the stretch
    FEWEST_QUERIES = 100  # for a screen
    FEWEST_POINTS = 500


cdef double* pick(
    Worker* worker, const Table* table, const int* members, int count, Py_ssize_t stride
) except NULL nogil:
    """Copy the listed points to two columns, `stride` apart."""
    cdef double* picked = take_doubles(worker, 2 * stride)
    cdef const double* x = table.x
    cdef const double* y = x + table.n
    cdef Py_ssize_t j, member
    memset(picked, 0, 2 * LANES * sizeof(double))
    for j in range(count):
        member = members[j]
        picked[j], picked[stride + j] = x[member], y[member]
    return picked


cdef class Plane:
    """Planar data, prepared for this many queries."""

    def __init__(self, columns, Py_ssize_t n_queries):
        self.x0, self.y0 = columns.median
        dx, dy = columns.values[:, :: columns.n // SLOPES + 1] - columns.median[:, None]
        with np.errstate(all="ignore"):
            slopes = dx / dy
        slopes = np.sort(slopes[np.abs(slopes) < 1e150])
        self.shear, self.stretch = 0, 1
        if len(slopes):
            low, self.shear, high = slopes[np.arange(1, 4) * len(slopes) // 4]
            # With less spread, rounding in the shear could move a point to another bucket.
            self.stretch = max((high - low) / 2, 1e-8 * abs(self.shear)) or 1
        cdef double unit = self.stretch * columns.spread[1]
        if n_queries >= FEWEST_QUERIES and columns.n >= FEWEST_POINTS and unit > 1e-200:
            self.scale = 1 / unit
            with np.errstate(all="ignore"):
                dx, dy = columns.values - columns.median[:, None]
                points = np.array([dx - self.shear * dy, self.stretch * dy]) * self.scale
                self.screen = Screen(points, n_queries)

    cdef int* find_keys(
        self, Worker* worker, const Table* table, const double* z, int size, Arc* arc
    ) except NULL nogil:
        """Find the arc, and return its members' keys as `angle_keys` describes them."""
        # Beyond this distance, rounding moves no point by half a bucket.
        cdef double near = 4 * size * (
            column_uncertainty(table, 0, z[0])
            + (fabs(self.shear) + self.stretch) * column_uncertainty(table, 1, z[1])
        )
        cdef double[5] frame = [z[0], z[1], self.shear, self.stretch, near]
        cdef double across = z[0] - self.x0 - self.shear * (z[1] - self.y0)
        cdef double up = self.stretch * (z[1] - self.y0)
        arc[0] = Arc(0, WEDGES, NULL, table.n, 0)
        if self.screen is not None:
            self.screen.narrow(
                worker, across * self.scale, up * self.scale, near * self.scale, arc
            )
        cdef Py_ssize_t padded = max(arc.n_members, <int>LANES)
        cdef const double* x = table.x
        if arc.members != NULL:
            x = pick(worker, table, arc.members, arc.n_members, padded)
        cdef int* keys = take_ints(worker, arc.n_members + LANES)
        worker.vectors.angle_keys(keys, x, x + padded, frame, size, padded)
        memset(keys + arc.n_members, -1, LANES * sizeof(int))
        return keys
