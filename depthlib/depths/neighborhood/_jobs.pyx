"""The distance r of a point from its neighbours, where 1 / r^2 = 1' G^-1 1.

Let neighbour i lie at the length l_i along the unit vector u_i, and have c_i copies. Copies
share their weight equally, which divides their penalty by c_i. With a_i = 1 / l_i and the
diagonal matrix P of the penalties 0.4 / c_i,

    1 / r^2 = a' (U U' + P)^-1 a.

This form is well conditioned however unequal the lengths are. Where the neighbours outnumber
the columns, Woodbury's identity gives it by a smaller matrix: with b = U' P^-1 a,

    1 / r^2 = a' P^-1 a - b' (I + U' P^-1 U)^-1 b.
"""

import numpy as np

from libc.math cimport INFINITY, sqrt

from depthlib._core.worker cimport Job, Worker, spend, take_doubles, take_ints

# From the definition. Without it, any point in the span of its neighbours would have depth 1.
cdef double PENALTY = 0.4
# Lengths that differ by no more than this share are equal, as are those within the roundoff.
cdef double SAME_LENGTH = 1e-12


cdef double inverse_form(double* matrix, double* vector, Py_ssize_t size) noexcept nogil:
    """Return v' M^-1 v by Cholesky's method. It uses M's lower half, and overwrites both."""
    cdef Py_ssize_t i, j, k
    cdef double rest, form = 0
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[i * size + j]
            for k in range(j):
                rest -= matrix[i * size + k] * matrix[j * size + k]
            matrix[i * size + j] = sqrt(rest) if i == j else rest / matrix[j * size + j]
        for k in range(i):
            vector[i] -= matrix[i * size + k] * vector[k]
        vector[i] /= matrix[i * size + i]
        form += vector[i] * vector[i]
    return form


cdef class NeighborhoodJob(Job):
    """For each point, r among its candidates, and the radius within which they are neighbours.

    The rows are distinct, and `copies` counts each. If a row that is no candidate
    lies within a point's radius, its r is not valid.
    """

    cdef const double[:, ::1] rows, points
    cdef const double[::1] copies, roundoffs
    cdef const Py_ssize_t[:, ::1] candidates
    cdef double n_neighbors
    cdef readonly object distances, radii
    cdef double[::1] distance_view, radius_view

    def __init__(self, rows, copies, points, candidates, roundoffs, n_neighbors):
        self.rows, self.copies, self.points = rows, copies, points
        self.candidates, self.roundoffs, self.n_neighbors = candidates, roundoffs, n_neighbors
        self.n_points = len(points)
        self.distance_view = self.distances = np.zeros(len(points))
        self.radius_view = self.radii = np.zeros(len(points))

    cdef double length_to(self, Py_ssize_t point, Py_ssize_t row) noexcept nogil:
        cdef Py_ssize_t c
        cdef double offset, square = 0
        for c in range(self.rows.shape[1]):
            offset = self.rows[row, c] - self.points[point, c]
            square += offset * offset
        return sqrt(square)

    cdef double kth_length(self, Worker* worker, Py_ssize_t point, const double* lengths) \
            except -1 nogil:
        """Return the least length within which lie k rows, copies included."""
        cdef Py_ssize_t i, count = self.candidates.shape[1]
        cdef double held = 0, reached = -1, nearest = 0
        while held < self.n_neighbors and nearest < INFINITY:
            nearest = INFINITY
            for i in range(count):
                if reached < lengths[i] < nearest:
                    nearest = lengths[i]
            for i in range(count):
                if lengths[i] == nearest:
                    held += self.copies[self.candidates[point, i]]
            reached = nearest
            spend(worker, count)
        return reached

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Py_ssize_t i, k = 0, count = self.candidates.shape[1]
        cdef double* lengths = take_doubles(worker, count)
        cdef int* near = take_ints(worker, count)
        cdef double radius
        for i in range(count):
            lengths[i] = self.length_to(point, self.candidates[point, i])
            if lengths[i] <= self.roundoffs[point]:
                return 0  # The point is a row, so r and the radius are 0.
        radius = self.kth_length(worker, point, lengths)
        radius = radius * (1 + SAME_LENGTH) + self.roundoffs[point]
        for i in range(count):
            if lengths[i] <= radius:
                near[k], lengths[k] = <int>self.candidates[point, i], lengths[i] / radius
                k += 1
        self.radius_view[point] = radius
        self.distance_view[point] = radius / sqrt(
            self.closeness(worker, point, near, lengths, k, radius)
        )
        return 0

    cdef double closeness(
        self, Worker* worker, Py_ssize_t point, const int* near, const double* lengths,
        Py_ssize_t k, double radius,
    ) except -1 nogil:
        """Return 1 / r^2 for k neighbours. Their lengths and r are in units of the radius."""
        cdef Py_ssize_t i, j, c, d = self.rows.shape[1], size = min(k, d)
        cdef double* units = take_doubles(worker, k * d)
        cdef double* matrix = take_doubles(worker, size * size)
        cdef double* vector = take_doubles(worker, size)
        cdef double weight, product, plain = 0
        for i in range(k):
            for c in range(d):
                product = self.rows[near[i], c] - self.points[point, c]
                units[i * d + c] = product / (lengths[i] * radius)
        if k <= d:
            for i in range(k):
                vector[i] = 1 / lengths[i]
                for j in range(i + 1):
                    product = 0
                    for c in range(d):
                        product += units[i * d + c] * units[j * d + c]
                    matrix[i * k + j] = product
                matrix[i * k + i] += PENALTY / self.copies[near[i]]
                spend(worker, k * d)
            return inverse_form(matrix, vector, k)
        for c in range(d):
            vector[c] = 0
            for j in range(c + 1):
                matrix[c * d + j] = 1 if j == c else 0
        for i in range(k):
            weight = self.copies[near[i]] / PENALTY
            plain += weight / (lengths[i] * lengths[i])
            for c in range(d):
                product = weight * units[i * d + c]
                vector[c] += product / lengths[i]
                for j in range(c + 1):
                    matrix[c * d + j] += product * units[i * d + j]
            spend(worker, d * d)
        return plain - inverse_form(matrix, vector, d)
