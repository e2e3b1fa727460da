"""Sum the volumes of the simplices of a point t and d rows: |det(x_i - t, ...)| / d!.

In the plane, reflect the vectors x_i - t into one halfplane and sort them by angle. Every
determinant of an earlier with a later one is then positive, so a running sum gives them all.
Above it, one step of Gaussian elimination by each vector leaves the same problem for the
later vectors, in one dimension less. The sum is continuous, so ties need no rule.
"""

import numpy as np

from libc.math cimport copysign, fabs, sqrt
from libc.string cimport memset

from depthlib._core.lines cimport Line, sweep
from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Job, Mark, Worker, spend, take, take_doubles


cdef enum:
    # Up to this many rows, trying all pairs beats sorting.
    FEW = 48


cdef double sum_areas(Worker* worker, const double* x, int n) except -1 nogil:
    """Return the sum of the triangles of the origin and two of the vectors x (2, n)."""
    cdef const double* y = x + n
    cdef int i, j, count = 0
    cdef double size, sign, total = 0, sum_x = 0, sum_y = 0
    cdef double[FEW] sums
    if n <= FEW:
        memset(sums, 0, n * sizeof(double))
        for i in range(n):
            for j in range(i):
                sums[j] += fabs(x[i] * y[j] - x[j] * y[i])
        for j in range(n):
            total += sums[j]
        return total / 2
    cdef Cloud cloud  # of size 1 and with no roundoff, so that the sort merges no lines
    memset(&cloud, 0, sizeof(Cloud))
    cloud.dim, cloud.stride, cloud.rel_roundoff = 2, (<Py_ssize_t>n + 7) & ~7, 1
    cloud.x = take_doubles(worker, 3 * cloud.stride)
    memset(cloud.x, 0, 3 * cloud.stride * sizeof(double))
    cloud.abs_roundoff = cloud.x + 2 * cloud.stride
    cdef double* lengths = take_doubles(worker, n)
    for j in range(n):
        size = max(fabs(x[j]), fabs(y[j]))
        if size > 0:
            cloud.x[count], cloud.x[cloud.stride + count] = x[j] / size, y[j] / size + 0.0
            lengths[count] = size
            count += 1
    if count < 2:
        return 0
    cloud.n = count
    cdef Line* lines = <Line*>take(worker, count * sizeof(Line))
    sweep(worker, &cloud, NULL, count, lines)
    cdef double u, v
    for i in range(count):
        j = lines[i].point
        sign = copysign(lengths[j], cloud.x[cloud.stride + j])
        u, v = sign * cloud.x[j], sign * cloud.x[cloud.stride + j]
        total += sum_x * v - sum_y * u
        sum_x += u
        sum_y += v
    return fabs(total) / 2


cdef double sum_volumes(
    Worker* worker, const double* x, Py_ssize_t n, int d, bint outermost
) except -1 nogil:
    """Return the sum of the simplices of the origin and d of the vectors x (d, n)."""
    cdef Mark mark = worker.top
    cdef Py_ssize_t i, j, later
    cdef int c, pivot
    cdef double factor, total = 0
    cdef const double* column
    cdef const double* pivots
    cdef double* out
    spend(worker, n * (20 if d == 2 else 1))
    if d == 1:
        for j in range(n):
            total += fabs(x[j])
        return total
    if d == 2:
        total = sum_areas(worker, x, n)
        worker.top = mark
        return total
    cdef double* projected = take_doubles(worker, (d - 1) * n)
    for i in range(n - d + 1):
        pivot, later, out = 0, n - i - 1, projected
        for c in range(1, d):
            if fabs(x[c * n + i]) > fabs(x[pivot * n + i]):
                pivot = c
        pivots = x + pivot * n + i
        if pivots[0] == 0:
            continue
        for c in range(d):
            if c != pivot:
                column = x + c * n + i
                factor = column[0] / pivots[0]
                for j in range(later):
                    out[j] = column[j + 1] - factor * pivots[j + 1]
                out += later
        spend(worker, later * d // 2)
        total += fabs(pivots[0]) / d * sum_volumes(worker, projected, later, d - 1, False)
        if outermost:
            worker.fraction = 1 - (<double>later / n) ** (d - 1)
    worker.top = mark
    return total


cdef class VolumeJob(Job):
    """For centred rows (n, d) and points (m, d), the m sums of volumes."""

    cdef const double[:, ::1] rows, points
    cdef readonly object sums
    cdef double[::1] view

    def __init__(self, rows, points):
        self.rows, self.points = rows, points
        self.n_points = len(points)
        self.view = self.sums = np.zeros(len(points))

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Py_ssize_t j, n = self.rows.shape[0]
        cdef int c, d = self.rows.shape[1]
        cdef const double* t = &self.points[point, 0]
        cdef double* x = take_doubles(worker, d * n)
        cdef double* mirror = take_doubles(worker, d)
        cdef double along, radius = 0
        # A Householder reflection puts t on the first axis. Only that coordinate is then
        # large for a remote t, and the determinants do not cancel.
        for c in range(d):
            radius += t[c] * t[c]
        radius = copysign(sqrt(radius), t[0]) if radius > 1 else 0
        for c in range(d):
            mirror[c] = t[c] / radius + (c == 0) if radius else 0
        for j in range(n):
            if radius:
                along = 0
                for c in range(d):
                    along += mirror[c] * self.rows[j, c]
                along /= mirror[0]
                for c in range(d):
                    x[c * n + j] = self.rows[j, c] - along * mirror[c]
                x[j] += radius
            else:
                for c in range(d):
                    x[c * n + j] = self.rows[j, c] - t[c]
        self.view[point] = sum_volumes(worker, x, n, d, True)
        return 0
