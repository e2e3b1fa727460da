from depthlib._core.ties cimport Table
from depthlib._core.worker cimport Worker


cdef enum:
    FEWEST_FOR_BUCKETS = 100

cdef struct Slopes:  # where the slopes dx / dy of planar data lie
    double middle
    double spread


cdef int bucketed_depth(
    Worker* worker, const Table* table, const Slopes* slopes, const double* z,
    double* direction,
) except -2 nogil
