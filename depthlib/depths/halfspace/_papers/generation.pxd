from libc.stdint cimport int64_t, uint64_t

from depthlib._core.worker cimport Worker


cdef struct Generation:
    int words         # in a code
    int64_t size
    int64_t capacity  # a power of two
    uint64_t* codes   # in the order of their arrival
    int* slots        # twice the capacity: each a code's place, or -1


cdef int begin_generation(Worker* worker, Generation* generation, int words) except -1 nogil
cdef void clear(Generation* generation) noexcept nogil
cdef bint holds(const Generation* generation, const uint64_t* code) noexcept nogil
cdef int add(Worker* worker, Generation* generation, const uint64_t* code) except -1 nogil
