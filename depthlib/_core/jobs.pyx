"""Jobs that several depths share, and the rule for ties as Python needs it."""

import numpy as np

from depthlib._core.cloud cimport centre, reduce_to_span
from depthlib._core.ties cimport column_roundoff, relative_roundoff
from depthlib._core.worker cimport poll


cdef DataMatrix matrix_of(columns):
    """Return a view of a `Columns`, which must outlive it."""
    cdef const double[:, ::1] x = columns.values
    cdef const double[::1] spread = columns.spread
    cdef const double[::1] seen_roundoff = columns.seen_roundoff
    cdef const double[::1] unit = columns.unit
    return DataMatrix(x.shape[1], x.shape[0], &x[0, 0], &spread[0], &seen_roundoff[0], &unit[0])


def absolute_roundoff(columns, const double[:, ::1] points):
    """Return the part of the roundoff of x - z that depends on the point z alone."""
    cdef DataMatrix data = matrix_of(columns)
    cdef double[:, ::1] out = np.empty((points.shape[0], data.d))
    cdef Py_ssize_t i
    cdef int c
    for i in range(points.shape[0]):
        for c in range(data.d):
            out[i, c] = column_roundoff(&data, c, points[i, c])
    return np.asarray(out)


def roundoff_ratio(int d):
    """Return the part that is relative to |x - z|."""
    return relative_roundoff(d)


cdef class PointJob(Job):
    """A computation on the data as each of some points sees it."""

    def __init__(self, columns, points):
        self.data = matrix_of(columns)
        self.columns = columns
        self.points = points
        self.n_points = len(points)

    cdef int centre_on(self, Worker* worker, Py_ssize_t point, Cloud* out) except -1 nogil:
        """Fill `out` with the rows less the point; leave out and count those equal to it."""
        return centre(worker, &self.data, &self.points[point, 0], NULL, self.data.n, out)


cdef class SpanJob(PointJob):
    """Columns that serve as coordinates in the span of the data about one point."""

    cdef int[::1] found
    cdef int rank

    def __init__(self, columns, point):
        super().__init__(columns, point.reshape(1, -1))
        self.found = np.empty(self.data.d, np.intc)

    @property
    def pivots(self):
        return sorted(self.found[:self.rank])

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Cloud centred, spanning
        self.centre_on(worker, point, &centred)
        reduce_to_span(worker, &centred, &self.found[0], &spanning)
        self.rank = spanning.dim
        return 0


cdef class CallJob(Job):
    """Short Python calls, `task(0)` to `task(count - 1)`, whose work is in NumPy."""

    cdef object task

    def __init__(self, task, Py_ssize_t count):
        self.task, self.n_points = task, count

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        with gil:
            self.task(point)
        return poll(worker)
