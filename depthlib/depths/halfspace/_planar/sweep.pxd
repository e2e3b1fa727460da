from depthlib._core.lines cimport Line
from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef int nHD1(const double* x, const int* members, int count) noexcept nogil
cdef int nHD2(
    Worker* worker, const Cloud* cloud, const int* members, int count
) except -1 nogil
cdef int least_in_gaps(
    Worker* worker, const Cloud* cloud, const Line* lines, int count, int total, int least,
    double* direction,
) except -1 nogil
