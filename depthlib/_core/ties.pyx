"""The rule for ties, which docs/ties.md explains.

Each coordinate of x - z is uncertain by a part that belongs to its column and a part
relative to its size. A point lies in the span of others when its residual is no more
than those roundoffs explain. `locate` settles most cases from a quick bound that
loosens with every projection; `weigh_tie` settles the rest from the original
coordinates, with the first-order bound itself, which does not loosen.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, floor

from depthlib._core.worker cimport Mark, spend, take_doubles, take_ints


# Centring a column hides the size that its rounding errors came from. This share of
# its spread covers a former offset of about a hundred spreads.
cdef double HIDDEN_ROUNDING = 3e-14

# A span has a basis in which no point has a coefficient above 1. A tie that needs far
# more than the point's own roundoff is thus better judged from another basis.
cdef double LOOSEST_TIE = 64


cdef double column_roundoff(const DataMatrix* data, int column, double z) noexcept nogil:
    """Return the part of the roundoff of x - z that the whole column shares."""
    cdef double shared = max(HIDDEN_ROUNDING * data.spread[column], data.seen_roundoff[column])
    cdef double unit = data.unit[column]
    if unit == 0 or z != floor(z / unit) * unit:  # else both are integers, and exact
        shared += 4 * DBL_EPSILON * fabs(z)
    return shared if shared > 0 else 1  # with 0, every x - z is 0 too


cdef double relative_roundoff(int d) noexcept nogil:
    """Return the part relative to |x - z|: the input, its scaling, and a dot product."""
    return (4 + d) * DBL_EPSILON


cdef double roundoff_along(const Cloud* cloud, int j, const double* direction) noexcept nogil:
    """Return how far rounding can move the product of point j and a direction."""
    cdef double total = 0
    cdef int c
    for c in range(cloud.dim):
        total += fabs(direction[c]) * (
            cloud.abs_roundoff[j] + cloud.rel_roundoff * fabs(cloud.x[c * cloud.stride + j])
        )
    return total


cdef int list_rows(const Cloud* cloud, int* rows) noexcept nogil:
    """Count the spanning points, and list them in order unless `rows` is NULL."""
    if cloud.source == NULL:
        return 0
    cdef int before = list_rows(cloud.source, rows)
    if rows != NULL:
        rows[before] = cloud.source.row[cloud.pivot]
    return before + 1


cdef bint factorise(
    int k, int d, double* rows, double* roundoff, double* lower, int* pivots
) noexcept nogil:
    """Reduce each of k + 1 rows by those before it; say whether the first k are a basis.

    `roundoff` grows by the rounding of each step, and `lower` takes the multipliers.
    """
    cdef int i, later, c
    cdef double factor
    cdef double* row
    for i in range(k):
        row = rows + i * d
        pivots[i] = 0
        for c in range(d):
            if fabs(row[c]) > fabs(row[pivots[i]]):
                pivots[i] = c
        if row[pivots[i]] == 0:
            return False
        for later in range(i + 1, k + 1):
            factor = rows[later * d + pivots[i]] / row[pivots[i]]
            lower[later * k + i] = factor
            for c in range(d):
                rows[later * d + c] -= factor * row[c]
                roundoff[later * d + c] += 2 * DBL_EPSILON * fabs(factor * row[c])
            rows[later * d + pivots[i]] = 0
    return True


cdef int weigh_tie(Worker* worker, const Cloud* cloud, int j, int extra) except -1 nogil:
    """Return the `Verdict` on point j and the cloud's span, with point `extra` added.

    Write x = sum(a_i x_i) + r, with r zero in the pivot columns. Each other entry of r
    is p.x for a normal p of the span, and rounding moves it, to first order, by at most
    |p|.(u + sum(|a_i| u_i)), where u holds a point's roundoffs.
    """
    cdef Mark mark = worker.top
    cdef const Cloud* root = cloud.root
    cdef int d = root.dim, k = list_rows(cloud, NULL) + (extra >= 0)
    cdef Py_ssize_t cells = <Py_ssize_t>(k + 1) * d
    cdef int* members = take_ints(worker, k + 1)
    cdef int* pivots = take_ints(worker, k + 1)
    cdef double* rows = take_doubles(worker, cells)
    cdef double* roundoff = take_doubles(worker, cells)
    cdef double* lower = take_doubles(worker, (k + 1) * (k + 1))
    cdef double* normal = take_doubles(worker, d)
    cdef double* coefficient = lower + k * k
    cdef double* total_roundoff = roundoff + k * d
    cdef double explained, residual, product
    cdef int i, later, c, column, verdict = TIED
    spend(worker, 50 + 2 * cells * (k + 1))

    list_rows(cloud, members)
    if extra >= 0:
        members[k - 1] = cloud.row[extra]
    members[k] = cloud.row[j]
    for i in range(k + 1):
        for c in range(d):
            rows[i * d + c] = root.x[c * root.stride + members[i]]
            roundoff[i * d + c] = (
                root.abs_roundoff[members[i]] + root.rel_roundoff * fabs(rows[i * d + c])
            )
    if not factorise(k, d, rows, roundoff, lower, pivots):
        worker.top = mark
        return UNSURE
    for i in range(k - 1, -1, -1):
        for later in range(i + 1, k):
            coefficient[i] -= coefficient[later] * lower[later * k + i]
        for c in range(d):
            total_roundoff[c] += fabs(coefficient[i]) * roundoff[i * d + c]

    for column in range(d):
        for c in range(d):
            normal[c] = c == column
        for i in range(k):
            normal[pivots[i]] = 0
        if normal[column] == 0:
            continue
        explained = total_roundoff[column]
        for i in range(k - 1, -1, -1):
            product = rows[i * d + column]
            for later in range(i + 1, k):
                product += rows[i * d + pivots[later]] * normal[pivots[later]]
            normal[pivots[i]] = -product / rows[i * d + pivots[i]]
            explained += fabs(normal[pivots[i]]) * total_roundoff[pivots[i]]
        residual = fabs(rows[k * d + column])
        if residual > explained:
            verdict = APART
            break
        # The arithmetic can hide a residual as well as make one.
        for i in range(k):
            residual += DBL_EPSILON * fabs(coefficient[i] * rows[i * d + column])
        if residual > LOOSEST_TIE * roundoff_along(root, members[k], normal):
            verdict = UNSURE
    worker.top = mark
    return verdict
