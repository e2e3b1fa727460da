from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker
from depthlib.depths.halfspace._search.state cimport Search


cdef struct Frame:  # coordinates in which a cloud's directions are evenly spread
    int d
    double* unit          # (d, stride): the points there, of length 1
    double* max_roundoff  # (n,): a bound on the sum of each one's errors
    double* whiten        # (d, d), lower triangular
    double* mirror        # (d,): the normal of a reflection that follows it
    double* forward       # (d, d): both at once


cdef int build_frame(Worker* worker, const Cloud* cloud, Frame* frame) except -1 nogil
cdef int offer_from_frame(
    Search* search, const Frame* frame, const double* direction, double sign
) except -1 nogil
cdef void direction_to_frame(
    const Frame* frame, const double* direction, double* out
) noexcept nogil
