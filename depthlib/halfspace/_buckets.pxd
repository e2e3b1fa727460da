from depthlib._core.ties cimport Table
from depthlib._core.worker cimport Worker


cdef struct Slopes:  # where the slopes dx / dy of planar data lie
    double middle
    double spread


cdef int bucketed_depth(
    Worker* worker, const Table* table, const Slopes* slopes, const double* z
) except -2 nogil
