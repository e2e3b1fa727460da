from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


# Called with the cloud and its projection along a subset. Returns 1 to end the walk.
ctypedef int (*Visitor)(
    Worker* worker, Cloud* cloud, Cloud* projected, void* state
) except -1 nogil

cdef struct Partition:  # the paper's I* and its complement
    int* within
    int n_within
    int* apart
    int n_apart


cdef int each_subset(
    Worker* worker, Cloud* cloud, int k, bint shared, Visitor visit, void* state
) except -1 nogil
cdef int find_within(Worker* worker, const Cloud* projected, Partition* out) except -1 nogil
cdef int list_apart(Worker* worker, Partition* parts) except -1 nogil
cdef int partition(Worker* worker, const Cloud* projected, Partition* out) except -1 nogil
