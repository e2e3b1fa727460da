from depthlib._core.ties cimport Cloud, DataMatrix
from depthlib._core.worker cimport Job, Worker


cdef class PointJob(Job):
    cdef DataMatrix data
    cdef object columns  # owns the table's memory
    cdef const double[:, ::1] points

    cdef int centre_on(self, Worker* worker, Py_ssize_t point, Cloud* out) except -1 nogil
