cdef extern from "depthlib/location/_distances.h" nogil:
    ctypedef struct Distances:  # in each loop, n is a multiple of 8
        # out = the squared distances from a point to n rows, given as columns (d, stride)
        void (*squares)(
            double* out, const double* columns, Py_ssize_t stride, const double* point, int d,
            Py_ssize_t n,
        ) noexcept nogil
        double (*sum_roots)(const double* squares, Py_ssize_t n) noexcept nogil
        # The number of j with values[j] >= max(bounds[j], bound).
        long long (*count_above)(
            const double* values, const double* bounds, double bound, Py_ssize_t n,
        ) noexcept nogil

    const Distances* find_distances(bint portable)
