from libc.stdint cimport int64_t

from depthlib._core.jobs cimport PointJob
from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef int refuse(Py_ssize_t point, double steps, int dim) except -1 with gil
cdef int count_if_extreme(Worker* worker, Cloud* centred) except -2 nogil

cdef class HalfspaceJob(PointJob):
    cdef int64_t[::1] least
    cdef readonly object counts
    cdef double most_steps

    cdef int report(self, Py_ssize_t point, int count) noexcept nogil
