from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker
from depthlib.halfspace._subsets cimport Partition


cdef struct Options:
    bint early_exit  # stop once the count is zero
    bint shared      # threads divide the outermost loop, and each returns its own minimum
    int k            # for nHD_CombK
    bint shy         # return a negative number at a tie whose recursion could explode

ctypedef int (*Algorithm)(Worker* worker, Cloud* cloud, Options options) except -1 nogil


cdef int count_in_span(
    Worker* worker, Cloud* cloud, Cloud* projected, Partition* parts,
    Algorithm algorithm, Options options,
) except -1 nogil
cdef int nHD_Comb(Worker* worker, Cloud* cloud, Options options) except -1 nogil
cdef int nHD_Comb2(Worker* worker, Cloud* cloud, Options options) except -1 nogil
cdef int nHD_CombK(Worker* worker, Cloud* cloud, Options options) except -1 nogil
cdef int nHD_Rec(Worker* worker, Cloud* cloud, Options options) except -1 nogil
