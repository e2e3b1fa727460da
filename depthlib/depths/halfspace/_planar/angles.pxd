from depthlib._core.ties cimport DataMatrix
from depthlib._core.worker cimport Worker
from depthlib.depths.halfspace._planar.screen cimport Arc, Screen


cdef class Plane:
    cdef double shear, stretch  # the median of the slopes dx / dy, and their spread
    cdef double x0, y0, scale   # the screen's origin and units
    cdef Screen screen          # None unless there are queries enough to pay for it
    cdef double[:, ::1] in_blocks  # the data in the screen's order

    cdef int* find_keys(
        self, Worker* worker, const DataMatrix* data, const double* z, int size, Arc* arc
    ) except NULL nogil
    cdef void keys_of_blocks(
        self, Worker* worker, const Arc* arc, const double* frame, int size, int* keys
    ) noexcept nogil
