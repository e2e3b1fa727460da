from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef int merge_lines(Worker* worker, Cloud* cloud, Cloud* out) except -1 nogil
