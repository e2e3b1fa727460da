from depthlib._core.ties cimport Table
from depthlib._core.worker cimport Worker
from depthlib.halfspace._screen cimport Arc, Screen


cdef class Plane:
    cdef double shear, stretch  # the median of the slopes dx / dy, and their spread
    cdef double x0, y0, scale   # the screen's origin and units
    cdef Screen screen          # None unless there are queries enough to pay for it

    cdef int* find_keys(
        self, Worker* worker, const Table* table, const double* z, int size, Arc* arc
    ) except NULL nogil
