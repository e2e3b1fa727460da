from libc.stdint cimport int64_t

from depthlib._core.jobs cimport PointJob


cdef int refuse(Py_ssize_t point, double steps, int dim) except -1 with gil

cdef class HalfspaceJob(PointJob):
    cdef int64_t[::1] least
    cdef readonly object counts
    cdef double most_steps

    cdef int report(self, Py_ssize_t point, int count) noexcept nogil
