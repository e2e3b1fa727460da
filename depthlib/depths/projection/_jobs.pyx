"""Outlyingness over directions that all points share: first their spreads, then the points."""

import numpy as np

from depthlib._core.worker cimport Job, Worker, spend, take_doubles
from depthlib.depths.projection._scales cimport Scale, Spread, measure_spread

from depthlib._core.columns import padded_columns


cdef enum:
    # The columns of this many points stay in the cache for all the directions.
    BLOCK = 256


cdef class SpreadJob(Job):
    """For each direction, a row of `spreads`: the median, and the scales below and above."""

    cdef readonly object spreads
    cdef double[:, ::1] view
    cdef const double[:, ::1] columns, directions
    cdef Py_ssize_t n
    cdef Scale scale

    def __init__(self, rows, directions, int scale):
        self.columns, self.directions = padded_columns(rows), np.ascontiguousarray(directions)
        self.n, self.n_points, self.scale = len(rows), len(directions), <Scale>scale
        self.view = self.spreads = np.empty((len(directions), 3))

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Py_ssize_t d = self.columns.shape[0], stride = self.columns.shape[1]
        cdef double* heights = take_doubles(worker, stride)
        worker.vectors.combine(
            heights, &self.columns[0, 0], &self.directions[point, 0], d, stride
        )
        spend(worker, stride * d // 4)
        return measure_spread(
            worker, heights, self.n, self.scale, <Spread*>&self.view[point, 0]
        )


cdef class OutlyingnessJob(Job):
    """Each point's largest distance from a median, over the scale on its side.

    A distance is 0 if it is within the product of the point's `roundoffs` with the direction's
    sizes, plus the direction's `slack`. Any other, over a scale of 0, is infinite.
    """

    cdef readonly object outlyingness
    cdef double[::1] view
    cdef const double[:, ::1] points, roundoffs, directions, sizes, spreads
    cdef bint rounded  # whether any point has a roundoff

    def __init__(self, points, roundoffs, directions, spreads, slack):
        spreads = np.column_stack([spreads, slack])
        self.points, self.roundoffs, self.directions, self.sizes, self.spreads = map(
            np.ascontiguousarray, (points, roundoffs, directions, np.abs(directions), spreads)
        )
        self.rounded = np.any(roundoffs)
        self.n_points = (len(points) + BLOCK - 1) // BLOCK
        self.view = self.outlyingness = np.zeros(len(points))

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Py_ssize_t j, c, k, d = self.points.shape[1], start = point * BLOCK
        cdef Py_ssize_t count = min(self.points.shape[0] - start, <Py_ssize_t>BLOCK)
        cdef Py_ssize_t stride = (count + 7) & ~7
        cdef double* columns = take_doubles(worker, d * stride)
        cdef double* roundoffs = take_doubles(worker, d * stride)
        cdef double* heights = take_doubles(worker, stride)
        cdef double* limits = take_doubles(worker, stride)
        cdef double* largest = &self.view[start]
        for j in range(stride):
            limits[j], k = 0, start + min(j, count - 1)
            for c in range(d):
                columns[c * stride + j] = self.points[k, c]
                roundoffs[c * stride + j] = self.roundoffs[k, c]
        for k in range(self.directions.shape[0]):
            worker.fraction = <double>k / self.directions.shape[0]
            worker.vectors.combine(heights, columns, &self.directions[k, 0], d, stride)
            if self.rounded:
                worker.vectors.combine(limits, roundoffs, &self.sizes[k, 0], d, stride)
            worker.vectors.raise_ratios(largest, heights, limits, &self.spreads[k, 0], count)
            spend(worker, stride * (d + 2) // 2)
        return 0
