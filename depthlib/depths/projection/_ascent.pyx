"""Climb to each point's most outlying direction.

The median and the MAD have no useful gradient: each follows a single row. So the climb uses
kernel-weighted means of the rows near the median, and near one scale from it. The kernel and
the step shrink together. Only the true outlyingness of each direction counts.
"""

import numpy as np

from libc.math cimport fabs, pow, sqrt
from libc.string cimport memcpy

from depthlib._core._lp.basis cimport dot
from depthlib._core.worker cimport Job, Worker, spend, take_doubles
from depthlib.depths.projection._scales cimport MAD, Scale, Spread, measure_spread

from depthlib._core.columns import padded_columns


# The kernel's width shrinks from the first to the last of these, in MADs.
cdef double FIRST_WIDTH = 0.8, LAST_WIDTH = 0.04
# A step turns by this many radians for each MAD of that width.
cdef double TURN = 0.35
# These are the sizes of the three scales for normal data, in unscaled MADs.
cdef double[3] MADS_IN_SCALE = [1, 4, 1.48]


cdef bint normalise(double* vector, int d) noexcept nogil:
    """Give a vector length 1, and say whether it had any."""
    cdef double length = sqrt(dot(vector, vector, d))
    cdef int c
    if not 1e-150 < length < 1e150:
        return False
    for c in range(d):
        vector[c] /= length
    return True


cdef class AscentJob(Job):
    """The largest outlyingness of each point in `steps` directions, the first being its own.

    The rows must be whitened. No scale is less than the length of ``floors @ direction``.
    """

    cdef readonly object outlyingness
    cdef double[::1] view
    cdef const double[:, ::1] columns, points, floors
    cdef const double[::1] present  # 1 for a row, and 0 in the padding
    cdef Py_ssize_t n, steps
    cdef Scale scale

    def __init__(self, rows, points, floors, int scale, Py_ssize_t steps):
        self.columns, self.points = padded_columns(rows), np.ascontiguousarray(points)
        self.floors, self.scale, self.steps = np.ascontiguousarray(floors), <Scale>scale, steps
        self.present = padded_columns(np.ones((len(rows), 1)))[0]
        self.n, self.n_points = len(rows), len(points)
        self.view = self.outlyingness = np.zeros(len(points))

    cdef double floor_along(self, const double* direction, double* gradient) noexcept nogil:
        """Return the least scale, and set `gradient` to that of half its square."""
        cdef Py_ssize_t k, c, d = self.columns.shape[0]
        cdef double part, square = 0
        for c in range(d):
            gradient[c] = 0
        for k in range(self.floors.shape[0]):
            part = dot(&self.floors[k, 0], direction, d)
            square += part * part
            for c in range(d):
                gradient[c] += part * self.floors[k, c]
        return sqrt(square)

    cdef void weigh_rows(
        self, Worker* worker, double* heights, double* spare, double width, double side,
        double of_median, double of_scale,
    ) noexcept nogil:
        """Replace the heights, in MADs from the median, by each row's weight in the gradient.

        That is `of_median` times the median's, plus `of_scale` times the MAD's. A `side` of 1
        or -1 takes the MAD of that side alone.
        """
        cdef Py_ssize_t j, stride = self.columns.shape[1]
        cdef const double* present = &self.present[0]
        cdef double* signs = spare + stride
        for j in range(stride):
            signs[j] = 1 if heights[j] > 0 else -1
            spare[j] = (fabs(heights[j]) if side == 0 else side * heights[j]) - 1
        worker.vectors.bump(spare, present, 1 / (width * width), stride)
        worker.vectors.bump(heights, present, 1 / (width * width), stride)
        of_scale /= worker.vectors.dot(spare, present, stride) + 1e-300
        of_median -= of_scale * worker.vectors.dot(spare, signs, stride)
        of_median /= worker.vectors.dot(heights, present, stride) + 1e-300
        for j in range(stride):
            heights[j] = of_median * heights[j] + of_scale * spare[j] * signs[j]

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Py_ssize_t j, c, step, d = self.columns.shape[0], stride = self.columns.shape[1]
        cdef const double* z = &self.points[point, 0]
        cdef double* direction = <double*>memcpy(take_doubles(worker, d), z, d * sizeof(double))
        cdef double* gradient = take_doubles(worker, d)
        cdef double* heights = take_doubles(worker, stride)
        cdef double* spare = take_doubles(worker, 2 * stride)
        cdef double offset, scale, floor, mad, width, along, median, per_mad
        cdef Spread spread
        for step in range(self.steps):
            if not normalise(direction, d):
                break
            spend(worker, stride * (d + 8) // 2 + self.floors.shape[0] * d)
            worker.vectors.combine(heights, &self.columns[0, 0], direction, d, stride)
            measure_spread(worker, heights, self.n, self.scale, &spread)
            offset = dot(z, direction, d) - spread.median
            scale = spread.above if offset > 0 else spread.below
            floor = self.floor_along(direction, gradient) * MADS_IN_SCALE[<int>self.scale]
            if max(scale, floor) == 0 or offset == 0:
                break
            self.view[point] = max(self.view[point], fabs(offset) / max(scale, floor))

            # The gradient of log |offset| - log scale.
            width = FIRST_WIDTH * pow(LAST_WIDTH / FIRST_WIDTH, <double>step / self.steps)
            mad = max(scale, floor) / MADS_IN_SCALE[<int>self.scale]
            median, per_mad = spread.median, 1 / mad
            for j in range(stride):
                heights[j] = (heights[j] - median) * per_mad
            self.weigh_rows(
                worker, heights, spare, width, (self.scale != MAD) * (1 if offset > 0 else -1),
                1 / offset, (scale > floor) / mad,
            )
            for c in range(d):
                gradient[c] = z[c] / offset - (scale <= floor) * gradient[c] / (mad * mad)
                gradient[c] -= worker.vectors.dot(heights, &self.columns[c, 0], stride)
            along = dot(gradient, direction, d)
            for c in range(d):
                gradient[c] -= along * direction[c]
            if dot(gradient, gradient, d) < 1e-20 or not normalise(gradient, d):
                break
            for c in range(d):
                direction[c] += TURN * width * gradient[c]
        return 0
