from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef double dual_simplex(Worker* worker, Cloud* cloud) except -1 nogil
