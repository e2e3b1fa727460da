from depthlib._core.worker cimport Worker


cdef struct DataMatrix:  # the data, as `Columns` prepares it
    int n
    int d
    const double* x              # (d, n)
    const double* spread         # (d,)
    const double* seen_roundoff  # (d,): the rounding that the column itself shows; mostly 0
    const double* unit           # (d,): the scaled 1 of a column of integers; else 0

cdef struct Cloud:  # points seen from the query, perhaps modulo the span of some others
    int n
    int dim
    Py_ssize_t stride     # n, padded with zeros to whole vectors
    double* x             # (dim, stride)
    double* abs_roundoff  # (n,): the absolute part of each coordinate's roundoff
    double rel_roundoff   # its relative part
    double* max_roundoff  # (stride,): a quick bound on the error of each point
    int* weight           # (n,), or NULL where all are 1
    int* row              # (n,): where each point stands in `root`
    Cloud* root           # the cloud before any projection or selection
    Cloud* source         # the cloud that was projected to give this one, or NULL
    int pivot             # the point of `source` that was projected to zero
    int dropped           # the column of `source` that this removed

cdef enum Verdict:
    APART = 0   # off the span, whatever the rounding was
    TIED = 1    # on it
    UNSURE = 2  # the spanning points fix the span too loosely to tell


cdef double column_roundoff(const DataMatrix* data, int column, double z) noexcept nogil
cdef double relative_roundoff(int d) noexcept nogil
cdef int weigh_tie(Worker* worker, const Cloud* cloud, int j, int extra) except -1 nogil
cdef double roundoff_along(const Cloud* cloud, int j, const double* direction) noexcept nogil


cdef inline double size_of(const Cloud* cloud, int j) noexcept nogil:
    """Return the largest absolute coordinate of point j."""
    cdef double size = 0
    cdef int c
    for c in range(cloud.dim):
        size = max(size, abs(cloud.x[c * cloud.stride + j]))
    return size


cdef inline bint within_roundoff(const Cloud* cloud, int j, double residual) noexcept nogil:
    """Say whether a residual of point j is surely a tie."""
    # A far outlier's roundoff is finer than the arithmetic, which may cancel by chance.
    return residual <= cloud.abs_roundoff[j] and 8 * cloud.abs_roundoff[j] >= cloud.rel_roundoff


cdef inline int locate(Worker* worker, const Cloud* cloud, int j) except -1 nogil:
    """Say whether point j lies in the span that the cloud was projected along."""
    cdef double size = size_of(cloud, j)
    if size > cloud.max_roundoff[j]:
        return APART
    # A bound of 0 marks a spanning point.
    if within_roundoff(cloud, j, size) or cloud.max_roundoff[j] == 0:
        return TIED
    return weigh_tie(worker, cloud, j, -1)


cdef inline int weight_of(const Cloud* cloud, int j) noexcept nogil:
    return 1 if cloud.weight == NULL else cloud.weight[j]
