from depthlib._core.ties cimport DataMatrix
from depthlib._core.worker cimport Worker


cdef enum:
    # With more columns, the boxes cost more than the preparation, and need its frame.
    MOST_COLUMNS = 3

cdef class SharedFrame:
    cdef const double[:, ::1] forward  # (d, d): from centred columns to the frame
    cdef const double[::1] median
    cdef const double[:, ::1] rows     # (d, n): the data in the frame
    cdef const double[::1] gains       # (d,): the most that a unit of each column adds to u.x
    cdef const double[::1] sizes       # (n,): each row's offsets from the median, by the gains


cdef int quick_count(
    Worker* worker, const DataMatrix* data, SharedFrame frame, const double* z, int cutoff,
    double* direction,
) except -2 nogil
