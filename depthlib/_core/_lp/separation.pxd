from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef enum Role:
    IGNORED = 0
    WANTED = 1    # to be left outside the halfspace
    REQUIRED = 2  # likewise, and tried first, so that an obstacle has few WANTED points


cdef int separate_with_shares(
    Worker* worker, const Cloud* cloud, const char* role, double* direction, int* obstacle,
    double* shares,
) except -1 nogil


cdef inline int separate(
    Worker* worker, const Cloud* cloud, const char* role, double* direction, int* obstacle
) except -1 nogil:
    return separate_with_shares(worker, cloud, role, direction, obstacle, NULL)
