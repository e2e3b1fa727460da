from depthlib._core.worker cimport Worker


cdef int medcouple(
    Worker* worker, const double* ordered, Py_ssize_t n, double median, double* found
) except -1 nogil
