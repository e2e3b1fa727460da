from depthlib._core.ties cimport Cloud, DataMatrix
from depthlib._core.worker cimport Worker


cdef double TYPICAL_ROUNDOFF  # of a point about one spread from the query

cdef int centre(
    Worker* worker, const DataMatrix* data, const double* z, const int* members, int count,
    Cloud* out,
) except -1 nogil
cdef void measure(const Cloud* cloud, double* sizes) noexcept nogil
cdef void to_columns(const DataMatrix* data, const double* z, double* direction) noexcept nogil
cdef int select(
    Worker* worker, const Cloud* cloud, const int* members, int count,
    const int* columns, int dim, Cloud* out,
) except -1 nogil
cdef int far_points_first(Worker* worker, const Cloud* cloud, Cloud* out) except -1 nogil
cdef int prepare_projection(Worker* worker, const Cloud* cloud, Cloud* out) except -1 nogil
cdef int project(Worker* worker, Cloud* cloud, int pivot, Cloud* out) except -1 nogil
cdef void pivot_columns(
    const Cloud* base, const Cloud* projected, int* columns
) noexcept nogil
cdef void find_normal(const Cloud* base, const Cloud* line, double* normal) noexcept nogil
cdef int find_basis(
    Worker* worker, Cloud* cloud, int* basis, int* columns
) except -1 nogil
cdef int reduce_to_span(
    Worker* worker, Cloud* cloud, int* columns, Cloud* out
) except -1 nogil
