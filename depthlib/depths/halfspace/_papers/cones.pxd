from libc.stdint cimport int64_t

from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef enum:
    HAS_TIES = -2

cdef struct Census:
    int64_t* cones  # in each generation; it needs room for n // 2 + 1
    int64_t linear_programs
    int64_t cache_hits


cdef double cone_steps(int n, int d, double most_steps) noexcept nogil
cdef int search_cones(
    Worker* worker, Cloud* cloud, bint early_exit, Census* census
) except -1 nogil
