from libc.stdint cimport int64_t

from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef enum:
    HAS_TIES = -2


cdef int64_t count_in_space(Worker* worker, Cloud* cloud) except -1 nogil
