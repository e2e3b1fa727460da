from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


# Called at each step with bounds on n times the depth.
ctypedef int (*Listener)(void* state, double lower, double upper) except -1 nogil

cdef double dantzig_wolfe(
    Worker* worker, Cloud* cloud, Listener listen, void* state
) except -1 nogil
