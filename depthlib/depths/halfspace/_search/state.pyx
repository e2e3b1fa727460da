"""The best direction so far, which all the searches improve.

A count is accepted only with a direction that attains it on the original coordinates,
where a point within rounding of the boundary is inside. So an upper bound is right
whatever led to it.
"""

from libc.math cimport fabs
from libc.string cimport memcpy, memset

from depthlib._core._lp.separation cimport IGNORED, separate
from depthlib._core.ties cimport roundoff_along, weight_of
from depthlib._core.worker cimport (
    Mark, claim, share_minimum, spend, take_doubles, take_ints,
)


# This is the roundoff of a point that lies about 1e10 spreads from the query.
cdef double GROSS_OUTLIER_ROUNDOFF = 1e-24


cdef bint has_gross_outliers(const Cloud* cloud) noexcept nogil:
    """Say whether two outliers are so gross that their directions may all but cancel."""
    cdef int j, count = 0
    for j in range(cloud.n):
        count += cloud.abs_roundoff[j] < GROSS_OUTLIER_ROUNDOFF
    return count > 1


cdef int total_weight(const Cloud* cloud) noexcept nogil:
    cdef int j, total = 0
    for j in range(cloud.n):
        total += weight_of(cloud, j)
    return total


cdef int begin(Search* search, Worker* worker, Cloud* cloud, int cutoff) except -1 nogil:
    """Set up an unshared search for counts below `cutoff`."""
    search.worker = worker
    search.cloud = cloud
    search.lower = 0
    search.upper = total_weight(cloud)
    search.target = min(cutoff, search.upper)
    search.gross_outliers = has_gross_outliers(cloud)
    search.shared = NULL
    search.offset = 0
    search.direction = take_doubles(worker, cloud.dim)
    memset(search.direction, 0, cloud.dim * sizeof(double))
    return 0


cdef int count_inside(
    Worker* worker, const Cloud* cloud, const double* direction, char* outside
) except -1 nogil:
    """Return the weight in a closed halfspace; flag the rest unless `outside` is NULL."""
    cdef Mark mark = worker.top
    cdef double* products = take_doubles(worker, cloud.stride)
    cdef double size = 0
    cdef int j, c, count = 0
    cdef bint missed
    for c in range(cloud.dim):
        size += fabs(direction[c])
    worker.vectors.combine(products, cloud.x, direction, cloud.dim, cloud.stride)
    for j in range(cloud.n):
        missed = products[j] < 0
        if fabs(products[j]) <= size * cloud.max_roundoff[j]:
            missed = products[j] < -roundoff_along(cloud, j, direction)
        count += (not missed) * weight_of(cloud, j)
        if outside != NULL:
            outside[j] = missed
    worker.top = mark
    spend(worker, cloud.stride * (2 + cloud.dim // 4))
    return count


cdef int offer(Search* search, const double* direction) except -1 nogil:
    """Keep a direction if it is the best so far."""
    cdef int count = count_inside(search.worker, search.cloud, direction, NULL)
    if count < search.upper:
        search.upper = count
        search.target = min(search.target, count)
        memcpy(search.direction, direction, search.cloud.dim * sizeof(double))
    return 0


cdef int offer_opposite_of_mean(Search* search) except -1 nogil:
    """Offer a first guess that takes one pass over the points."""
    cdef const Cloud* cloud = search.cloud
    cdef double* direction = take_doubles(search.worker, cloud.dim)
    cdef int j, c
    for c in range(cloud.dim):
        direction[c] = 0
        for j in range(cloud.n):
            direction[c] -= weight_of(cloud, j) * cloud.x[c * cloud.stride + j]
    return offer(search, direction)


cdef int offer_to_miss(Search* search, char* role) except -1 nogil:
    """Offer a halfspace that misses the flagged points, or all that clearly can be."""
    cdef Worker* worker = search.worker
    cdef const Cloud* cloud = search.cloud
    cdef Mark mark = worker.top
    cdef double* direction = take_doubles(worker, cloud.dim)
    cdef int* obstacle = take_ints(worker, cloud.dim + 1)
    cdef int j, size, vaguest, count = 0
    for j in range(cloud.n):
        count += (role[j] == IGNORED) * weight_of(cloud, j)
    while count < search.upper:
        size = separate(worker, cloud, role, direction, obstacle)
        if size == 0:
            offer(search, direction)
            break
        vaguest = obstacle[0]  # a point next to the query is tied with many hyperplanes
        for j in obstacle[:size]:
            if cloud.abs_roundoff[j] > cloud.abs_roundoff[vaguest]:
                vaguest = j
        role[vaguest] = IGNORED
        count += weight_of(cloud, vaguest)
    worker.top = mark
    return 0


cdef bint take_task(Search* search, int64_t task) noexcept nogil:
    """Trade best counts with the other threads, and say whether a task is ours."""
    if search.shared == NULL:
        return True
    search.target = min(
        search.target,
        share_minimum(search.shared, search.offset + search.upper) - search.offset,
    )
    return claim(search.worker, task)
