from depthlib._core.worker cimport Worker


cdef int nth_smallest(
    Worker* worker, const double* values, Py_ssize_t count, Py_ssize_t rank, double* found
) except -1 nogil
cdef int median_of(
    Worker* worker, const double* values, Py_ssize_t count, double* found
) except -1 nogil
cdef int sort_values(Worker* worker, double* values, Py_ssize_t count) except -1 nogil
cdef int select_ranks(
    Worker* worker, const double* values, Py_ssize_t count, Py_ssize_t rank, bint with_next,
    double* found,
) except -1 nogil
