"""Each planar point's bucket of angle, as a query sees it.

A shear and a stretch first spread the angles evenly. With many queries, a screen leaves
only a few points that need a bucket.
"""

import numpy as np

from libc.math cimport fabs
from libc.string cimport memset

from depthlib._core.ties cimport column_roundoff
from depthlib._core.worker cimport LANES, take_ints
from depthlib.depths.halfspace._planar.screen cimport BLOCK, WEDGES


cdef enum:
    # About this many points give the shear and the stretch.
    SLOPES = 500
    # A screen pays from this many queries on.
    FEWEST_QUERIES = 300
    FEWEST_POINTS = 500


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
            rows = np.pad(self.screen.rows, (0, BLOCK))
            self.in_blocks = columns.values.take(rows, axis=1)

    cdef int* find_keys(
        self, Worker* worker, const DataMatrix* data, const double* z, int size, Arc* arc
    ) except NULL nogil:
        """Find the arc, and return its members' keys as `angle_keys` describes them."""
        # Beyond this distance, rounding moves no point by half a bucket.
        cdef double near = 4 * size * (
            column_roundoff(data, 0, z[0])
            + (fabs(self.shear) + self.stretch) * column_roundoff(data, 1, z[1])
        )
        cdef double[5] frame = [z[0], z[1], self.shear, self.stretch, near]
        cdef double across = z[0] - self.x0 - self.shear * (z[1] - self.y0)
        cdef double up = self.stretch * (z[1] - self.y0)
        arc[0] = Arc(0, WEDGES, NULL, data.n, 0, NULL)
        if self.screen is not None:
            self.screen.narrow(
                worker, across * self.scale, up * self.scale, near * self.scale, arc
            )
        cdef int* keys = take_ints(worker, arc.n_members + BLOCK + LANES)
        if arc.blocks == NULL:
            worker.vectors.angle_keys(keys, data.x, data.x + data.n, frame, size, data.n)
        else:
            self.keys_of_blocks(worker, arc, frame, size, keys)
        memset(keys + arc.n_members, -1, LANES * sizeof(int))
        return keys

    cdef void keys_of_blocks(
        self, Worker* worker, const Arc* arc, const double* frame, int size, int* keys
    ) noexcept nogil:
        """Fill in the keys of the arc's blocks, one run of neighbouring blocks at a time."""
        cdef int i, start, first = 0, count = (arc.n_members + BLOCK - 1) // BLOCK
        for i in range(1, count + 1):
            if i == count or arc.blocks[i] > arc.blocks[i - 1] + 1:  # a run of blocks ends
                start = arc.blocks[first] * BLOCK
                worker.vectors.angle_keys(
                    keys + first * BLOCK, &self.in_blocks[0, start], &self.in_blocks[1, start],
                    frame, size, (i - first) * BLOCK,
                )
                first = i
