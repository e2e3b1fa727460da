"""The concentration step of FAST-MCD (Rousseeuw and Van Driessen 1999).

Fit a mean and a covariance to a subset, and take the h rows nearest to that fit. This never
raises the determinant. Gram-Schmidt on the subset's columns whitens all the rows at once,
without forming the covariance, which would lose half the digits.
"""

import numpy as np

from libc.math cimport log
from libc.string cimport memset

from depthlib._core.selection cimport nth_smallest
from depthlib._core.worker cimport Job, Worker, spend, take_doubles

from depthlib._core.columns import padded_columns


# Beside the bulk's variance of 1, one below this is rounding.
cdef double FLAT = 1e-20
# Distances that agree this far are tied, and the first row wins.
cdef double SAME = 1e-9


cdef class ConcentrationJob(Job):
    """Up to `most_steps` steps from each row of `members`, which ends as the last subset.

    The bulk of `rows` must have a spread of about 1. `log_determinants` takes that of the
    last subset to be fitted, which is the last subset itself once the steps have converged.
    """

    cdef readonly object members, log_determinants
    cdef const double[:, ::1] columns  # and a last one of ones
    cdef unsigned char[:, ::1] member_view
    cdef double[::1] determinant_view
    cdef Py_ssize_t n, h
    cdef int most_steps

    def __init__(self, rows, members, Py_ssize_t h, int most_steps):
        self.n, self.h, self.most_steps, self.n_points = len(rows), h, most_steps, len(members)
        self.columns = padded_columns(np.column_stack([rows, np.ones(self.n)]))
        self.members = np.array(members, bool, order="C")
        self.member_view = self.members.view(np.uint8)
        self.determinant_view = self.log_determinants = np.empty(len(members))

    cdef int fit(
        self, Worker* worker, Py_ssize_t start, double* white, double* squares
    ) except -1 nogil:
        """Set the rows' squared distances from a subset; `white` is scratch, (d + 2, n)."""
        cdef Py_ssize_t j, c, later, size = 0, n = self.n
        cdef Py_ssize_t d = self.columns.shape[0] - 1, stride = self.columns.shape[1]
        cdef const unsigned char* member = &self.member_view[start, 0]
        cdef double* weight = white + d * stride
        cdef double* weighted = weight + stride
        cdef double* column
        cdef double* other
        cdef double mean, variance, inverse, total = 0
        for j in range(n):
            weight[j] = member[j]
            size += member[j]
        for j in range(n, stride):
            weight[j] = 0
        for c in range(d):
            mean = worker.vectors.dot(weight, &self.columns[c, 0], stride) / size
            worker.vectors.eliminate(
                white + c * stride, &self.columns[c, 0], &self.columns[d, 0], mean, stride
            )
        memset(squares, 0, stride * sizeof(double))
        for c in range(d):
            column = white + c * stride
            worker.vectors.multiply(weighted, weight, column, stride)
            variance = worker.vectors.dot(weighted, column, stride) / size
            inverse = 1 / max(variance, FLAT)
            total -= log(inverse)
            worker.vectors.add_squares(squares, column, 0, inverse, stride)
            for later in range(c + 1, d if variance > FLAT else 0):
                other = white + later * stride
                worker.vectors.eliminate(
                    other, other, column,
                    worker.vectors.dot(weighted, other, stride) * inverse / size, stride,
                )
            spend(worker, stride * (4 + d - c) // 4)
        self.determinant_view[start] = total
        return 0

    cdef int choose(
        self, Worker* worker, Py_ssize_t start, const double* squares, double* spare
    ) except -1 nogil:
        """Make the h nearest rows the subset, and say whether that changed it."""
        cdef unsigned char* member = &self.member_view[start, 0]
        cdef unsigned char near, changed = 0
        cdef Py_ssize_t j, below, room, tied, n = self.n
        cdef double edge
        nth_smallest(worker, squares, n, self.h - 1, &edge)
        cdef double low = edge * (1 - SAME), high = edge * (1 + SAME)
        tied = worker.vectors.keep_between(spare, &below, squares, low, high, n)
        room = self.h - below
        if tied == room:  # the usual case, in a loop with no branch
            for j in range(n):
                near = squares[j] <= high
                changed |= near ^ member[j]
                member[j] = near
            return changed
        for j in range(n):
            near = squares[j] < low or (squares[j] <= high and room > 0)
            room -= near & (squares[j] >= low)
            changed |= near ^ member[j]
            member[j] = near
        return changed

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Py_ssize_t stride = self.columns.shape[1]
        cdef double* white = take_doubles(worker, (self.columns.shape[0] + 1) * stride)
        cdef double* squares = take_doubles(worker, stride)
        for _ in range(self.most_steps):
            self.fit(worker, point, white, squares)
            if not self.choose(worker, point, squares, white):
                break
        return 0
