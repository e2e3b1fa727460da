from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker
from depthlib.depths.halfspace._papers.subsets cimport Partition


cdef struct Options:
    bint early_exit  # stop once the count is zero
    bint shared  # threads divide the outermost loop, and each returns its own minimum
    int k  # for nHD_CombK
    bint abort_on_deep_ties  # return below 0, so that the caller falls back to the search

ctypedef int (*Algorithm)(Worker* worker, Cloud* cloud, Options options) except -1 nogil


cdef int count_in_span(
    Worker* worker, Cloud* cloud, Cloud* projected, Partition* parts,
    Algorithm algorithm, Options options,
) except -1 nogil
cdef int nHD_Comb2(Worker* worker, Cloud* cloud, Options options) except -1 nogil
cdef int run_paper(
    Worker* worker, Cloud* spanning, bint recursive, int codimension, Options options
) except -1 nogil
