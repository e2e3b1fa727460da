"""Point clouds seen from a query: centring, selection, projection and rank.

Depth is affine invariant, so any linear map with the right kernel serves as the
projection on an orthogonal complement. One step of Gaussian elimination is the cheapest.
Likewise the pivot columns of a basis serve as coordinates in its span, with no
arithmetic at all.
"""

from libc.math cimport fabs, ldexp
from libc.string cimport memcpy, memset

from depthlib._core.ties cimport (
    APART, column_roundoff, locate, relative_roundoff, size_of,
)
from depthlib._core.worker cimport Mark, spend, take, take_doubles, take_ints


# An offset of one roundoff is scaled to this, not to 1, so no outlier overflows.
cdef double UNIT = ldexp(1, -200)
TYPICAL_ROUNDOFF = ldexp(1, -45)


cdef int allocate(Worker* worker, Cloud* cloud, int n, int dim) except -1 nogil:
    """Give a cloud scratch memory for n points of `dim` coordinates."""
    cloud.n = n
    cloud.dim = dim
    cloud.stride = (<Py_ssize_t>n + 7) & ~7
    cloud.x = take_doubles(worker, dim * cloud.stride)
    cloud.max_roundoff = take_doubles(worker, cloud.stride)
    cloud.abs_roundoff = take_doubles(worker, cloud.stride)
    cloud.row = take_ints(worker, n)
    return 0


cdef void pad(Cloud* cloud) noexcept nogil:
    """Set the places from n to `stride` to zero, as the vector loops read them."""
    cdef Py_ssize_t j
    cdef int c
    for j in range(cloud.n, cloud.stride):
        cloud.max_roundoff[j] = cloud.abs_roundoff[j] = 0
        for c in range(cloud.dim):
            cloud.x[c * cloud.stride + j] = 0


cdef int centre(
    Worker* worker, const DataMatrix* data, const double* z, const int* members, int count,
    Cloud* out,
) except -1 nogil:
    """Subtract z from the listed rows (NULL: all); drop and count those equal to it.

    Columns are measured in their own roundoff, which makes units irrelevant and lets
    one `abs_roundoff` serve all coordinates of a point. Each point is then scaled to size 1.
    """
    cdef Py_ssize_t j, c, d = data.d, kept = count
    cdef double factor, query, unit = UNIT, rel_roundoff = relative_roundoff(d)
    cdef const double* raw
    cdef double* column
    allocate(worker, out, count, d)
    out.rel_roundoff = rel_roundoff
    out.weight = NULL
    out.root = out
    out.source = NULL
    cdef double* size = <double*>memset(out.max_roundoff, 0, count * sizeof(double))
    cdef double* abs_roundoff = out.abs_roundoff
    cdef int* row = out.row
    for c in range(d):
        query = z[c]
        factor = unit / column_roundoff(data, c, query)
        raw = data.x + c * data.n
        column = out.x + c * out.stride
        for j in range(count):
            column[j] = (raw[j if members == NULL else members[j]] - query) * factor
            size[j] = max(size[j], fabs(column[j]))
        spend(worker, count)
    for j in range(count - 1, -1, -1):
        if size[j] <= unit:  # the last point takes its place
            kept -= 1
            size[j] = size[kept]
            for c in range(d):
                out.x[c * out.stride + j] = out.x[c * out.stride + kept]
    for j in range(kept):
        abs_roundoff[j] = 1 / size[j]
    for c in range(d):
        column = out.x + c * out.stride
        for j in range(kept):
            column[j] *= abs_roundoff[j]
    for j in range(kept):
        abs_roundoff[j] *= unit
        size[j] = 2 * (abs_roundoff[j] + rel_roundoff)  # from here on it is `max_roundoff`
        row[j] = j
    out.n = kept
    pad(out)
    return count - kept


cdef void measure(const Cloud* cloud, double* sizes) noexcept nogil:
    """Find the sizes before `centre` scaled the points, when each had TYPICAL_ROUNDOFF."""
    cdef const double* abs_roundoff = cloud.abs_roundoff
    cdef double typical = TYPICAL_ROUNDOFF
    cdef Py_ssize_t j
    for j in range(cloud.n):
        sizes[j] = typical / abs_roundoff[j]


cdef void to_columns(const DataMatrix* data, const double* z, double* direction) noexcept nogil:
    """Express a direction of the cloud centred on z in the table's own units."""
    cdef int c
    cdef double size = 0
    for c in range(data.d):
        size = max(size, fabs(direction[c]))
    if size == 0:  # any direction will do
        size = direction[0] = 1
    for c in range(data.d):
        direction[c] = direction[c] / size / column_roundoff(data, c, z[c])


cdef int select(
    Worker* worker, const Cloud* cloud, const int* members, int count,
    const int* columns, int dim, Cloud* out,
) except -1 nogil:
    """Copy the listed points and columns; NULL lists them all."""
    cdef int j, c, member
    cdef const double* column
    out[0] = cloud[0]
    allocate(worker, out, count, dim)
    if cloud.weight != NULL:
        out.weight = take_ints(worker, count)
    for j in range(count):
        member = j if members == NULL else members[j]
        out.max_roundoff[j] = cloud.max_roundoff[member]
        out.abs_roundoff[j] = cloud.abs_roundoff[member]
        out.row[j] = cloud.row[member]
        if cloud.weight != NULL:
            out.weight[j] = cloud.weight[member]
    for c in range(dim):
        column = cloud.x + (c if columns == NULL else columns[c]) * cloud.stride
        for j in range(count):
            out.x[c * out.stride + j] = column[j if members == NULL else members[j]]
    pad(out)
    return spend(worker, <Py_ssize_t>count * (dim + 3))


cdef int far_points_first(Worker* worker, const Cloud* cloud, Cloud* out) except -1 nogil:
    """Reorder so that gross outliers pivot first: a nearer pivot swamps their digits."""
    cdef int* order = take_ints(worker, cloud.n)
    cdef int j, far = 0, near = cloud.n
    for j in range(cloud.n):
        if cloud.abs_roundoff[j] < cloud.rel_roundoff:
            order[far] = j
            far += 1
        else:
            near -= 1
            order[near] = j
    if far == 0:
        out[0] = cloud[0]
        return 0
    return select(worker, cloud, order, cloud.n, NULL, cloud.dim, out)


cdef int prepare_projection(Worker* worker, const Cloud* cloud, Cloud* out) except -1 nogil:
    """Give `out` the memory that `project` fills."""
    out[0] = cloud[0]
    out.dim = cloud.dim - 1
    out.x = take_doubles(worker, out.dim * cloud.stride)
    out.max_roundoff = take_doubles(worker, cloud.stride)
    return 0


cdef int project(Worker* worker, Cloud* cloud, int pivot, Cloud* out) except -1 nogil:
    """Project along one point, which must be apart from zero. Points keep their places."""
    cdef Py_ssize_t stride = cloud.stride
    cdef int c, dropped = 0
    cdef double factor, largest = 0
    for c in range(1, cloud.dim):
        if fabs(cloud.x[c * stride + pivot]) > fabs(cloud.x[dropped * stride + pivot]):
            dropped = c
    cdef const double* pivots = cloud.x + dropped * stride
    cdef double inverse = 1 / pivots[pivot]
    cdef double* column = out.x
    for c in range(cloud.dim):
        if c != dropped:
            factor = cloud.x[c * stride + pivot] * inverse
            largest = max(largest, fabs(factor))
            worker.vectors.eliminate(column, cloud.x + c * stride, pivots, factor, stride)
            column[pivot] = 0
            column += stride
    worker.vectors.grow_roundoff(
        out.max_roundoff, cloud.max_roundoff, pivots,
        cloud.max_roundoff[pivot] * fabs(inverse), 1 + largest, stride,
    )
    out.max_roundoff[pivot] = 0
    out.source = cloud
    out.pivot = pivot
    out.dropped = dropped
    return spend(worker, 20 + stride * cloud.dim // 2)


cdef void pivot_columns(
    const Cloud* base, const Cloud* projected, int* columns
) noexcept nogil:
    """List the columns of `base` that its projections removed, the last one first."""
    cdef int i, count = 0
    while projected != base:
        for i in range(count):
            columns[i] += columns[i] >= projected.dropped
        columns[count] = projected.dropped
        count += 1
        projected = projected.source


cdef void find_normal(const Cloud* base, const Cloud* line, double* normal) noexcept nogil:
    """Find the direction whose products with `base` are the coordinates of `line`."""
    cdef const Cloud* source
    cdef const double* pivot
    cdef double product
    cdef int c
    normal[0] = 1
    while line != base:
        source = line.source
        pivot = source.x + line.pivot
        for c in range(line.dim, line.dropped, -1):
            normal[c] = normal[c - 1]
        normal[line.dropped] = 0
        product = 0
        for c in range(source.dim):
            product += normal[c] * pivot[c * source.stride]
        normal[line.dropped] = -product / pivot[line.dropped * source.stride]
        line = source


cdef int best_pivot(Worker* worker, const Cloud* cloud) except -2 nogil:
    """Return a point whose direction is well determined, or -1 if all are zero."""
    cdef int j, best = -1
    cdef double size, clarity, best_clarity = 0
    for j in range(cloud.n):
        size = size_of(cloud, j)
        if size > 0.25 and size > 1e9 * cloud.max_roundoff[j]:
            return j
        clarity = size / (cloud.abs_roundoff[j] + cloud.rel_roundoff)
        if clarity > best_clarity:
            best, best_clarity = j, clarity
    spend(worker, cloud.stride * cloud.dim)
    if best < 0 or cloud.source == NULL or locate(worker, cloud, best) == APART:
        return best
    for j in range(cloud.n):
        if locate(worker, cloud, j) == APART:
            return j
    return -1


cdef int find_basis(
    Worker* worker, Cloud* cloud, int* basis, int* columns
) except -1 nogil:
    """Return the cloud's rank; list a basis and, if that is not full, its pivot columns."""
    cdef Mark mark = worker.top
    cdef Cloud* steps = <Cloud*>take(worker, (cloud.dim + 1) * sizeof(Cloud))
    cdef Cloud* current = cloud
    cdef int rank = 0
    while rank < cloud.dim:
        basis[rank] = best_pivot(worker, current)
        if basis[rank] < 0:
            pivot_columns(cloud, current, columns)
            break
        if rank < 2:
            prepare_projection(worker, current, &steps[rank])
        else:  # two buffers take turns, so memory stays linear in the dimension
            memcpy(&steps[rank], &steps[rank - 2], sizeof(Cloud))
            steps[rank].dim = current.dim - 1
        project(worker, current, basis[rank], &steps[rank])
        current = &steps[rank]
        rank += 1
    worker.top = mark
    return rank


cdef int reduce_to_span(
    Worker* worker, Cloud* cloud, int* columns, Cloud* out
) except -1 nogil:
    """Keep as many columns as the cloud's rank, and list them."""
    cdef int c, rank = find_basis(worker, cloud, take_ints(worker, cloud.dim), columns)
    if rank < cloud.dim:
        return select(worker, cloud, NULL, cloud.n, columns, rank, out)
    for c in range(rank):
        columns[c] = c
    out[0] = cloud[0]
    return 0
