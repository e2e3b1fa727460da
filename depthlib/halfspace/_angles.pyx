"""Each planar point's bucket of angle, as a query sees it.

A shear and a stretch first spread the angles evenly. A pass in float32 then finds most
buckets. Where its rounding could cross a bucket's edge, double precision decides.
"""

import numpy as np

from libc.float cimport FLT_EPSILON
from libc.math cimport fabs

from depthlib._core.ties cimport column_uncertainty
from depthlib._core.worker cimport take_ints


cdef enum:
    LANES = 16
    FEWEST_QUERIES = 16
    SLOPES = 500  # about as many points give the shear and the stretch

cdef double LARGEST = 1e30  # in float32; a point beyond turns into NaN, which is unsure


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
        self.is_rough = n_queries >= FEWEST_QUERIES and unit > 1e-200
        if self.is_rough:
            self.scale = 1 / unit
            rough = np.ones((2, columns.n + LANES), np.float32)
            with np.errstate(all="ignore"):
                dx, dy = columns.values - columns.median[:, None]
                exact = np.array([dx - self.shear * dy, self.stretch * dy]) * self.scale
            rough[:, : columns.n] = np.where(np.abs(exact) < LARGEST, exact, np.nan)
            self.rough = rough

    cdef int fill_keys(
        self, Worker* worker, const Table* table, const double* z, int size, int* keys
    ) except -1 nogil:
        """Find the keys that `angle_keys` describes, for `size` buckets."""
        cdef int n = table.n, start, lanes = worker.vectors.lanes
        # Beyond this distance, rounding moves no point by half a bucket.
        cdef double near = 4 * size * (
            column_uncertainty(table, 0, z[0])
            + (fabs(self.shear) + self.stretch) * column_uncertainty(table, 1, z[1])
        )
        cdef double[5] frame = [z[0], z[1], self.shear, self.stretch, near]
        cdef double across = (z[0] - self.x0 - self.shear * (z[1] - self.y0)) * self.scale
        cdef double up = self.stretch * (z[1] - self.y0) * self.scale
        if not (self.is_rough and fabs(across) + fabs(up) + near * self.scale < LARGEST):
            worker.vectors.angle_keys(keys, table.x, table.x + n, frame, size, n)
            return 0

        # An offset errs by 1.5 epsilon of its length and 1.5 of the query's, which a key
        # magnifies by size / length. The key's own arithmetic adds 2.5 epsilon of `size`.
        cdef float[4] rough_frame
        rough_frame[0], rough_frame[1] = across, up
        rough_frame[2] = 0.5 - 5 * FLT_EPSILON * size - 1e-5
        rough_frame[3] = (
            2 * FLT_EPSILON * size * (fabs(across) + fabs(up)) + near * self.scale + 1e-30
        )
        cdef int* unsure = take_ints(worker, n // lanes + 2)
        cdef int count = worker.vectors.rough_angle_keys(
            keys, unsure, &self.rough[0, 0], &self.rough[1, 0], rough_frame, size, n
        )
        if 3 * count * lanes > n:
            worker.vectors.angle_keys(keys, table.x, table.x + n, frame, size, n)
            return 0
        for start in unsure[:count]:
            start = min(start, n - lanes)
            worker.vectors.angle_keys(
                keys + start, table.x + start, table.x + n + start, frame, size, lanes
            )
        return 0
