from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef struct Options:
    bint early_exit  # stop once the count is zero
    bint shared      # threads divide the outermost loop, and each returns its own minimum
    int k            # for nHD_CombK


cdef int nHD_Comb(Worker* worker, Cloud* cloud, Options options) except -1 nogil
cdef int nHD_Comb2(Worker* worker, Cloud* cloud, Options options) except -1 nogil
cdef int nHD_CombK(Worker* worker, Cloud* cloud, Options options) except -1 nogil
cdef int nHD_Rec(Worker* worker, Cloud* cloud, Options options) except -1 nogil
