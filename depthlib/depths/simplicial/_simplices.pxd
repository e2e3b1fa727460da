from libc.stdint cimport int64_t

from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef int surrounds(Worker* worker, const Cloud* cloud) except -1 nogil
cdef int64_t count_simplices(Worker* worker, const Cloud* cloud) except -1 nogil
