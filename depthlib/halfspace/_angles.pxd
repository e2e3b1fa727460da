from depthlib._core.ties cimport Table
from depthlib._core.worker cimport Worker


cdef class Plane:
    cdef double shear, stretch  # the median of the slopes dx / dy, and their spread
    cdef double x0, y0, scale
    cdef bint is_rough          # whether there are queries enough to pay for `rough`
    cdef float[:, ::1] rough    # the data, centred, sheared, stretched and scaled

    cdef int fill_keys(
        self, Worker* worker, const Table* table, const double* z, int size, int* keys
    ) except -1 nogil
