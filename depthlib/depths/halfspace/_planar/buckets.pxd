from depthlib._core.ties cimport DataMatrix
from depthlib._core.worker cimport Worker
from depthlib.depths.halfspace._planar.angles cimport Plane


cdef enum:
    FEWEST_FOR_BUCKETS = 100


cdef int bucketed_depth(
    Worker* worker, const DataMatrix* data, Plane plane, const double* z, double* direction
) except -2 nogil
