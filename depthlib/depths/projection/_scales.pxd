from depthlib._core.worker cimport Worker


cdef enum Scale:
    MAD = 0
    ADJUSTED = 1
    DIRECTIONAL = 2

cdef struct Spread:  # of values on a line
    double median
    double below  # the scale for a value below the median
    double above


cdef int measure_spread(
    Worker* worker, const double* values, Py_ssize_t n, Scale scale, Spread* out
) except -1 nogil
