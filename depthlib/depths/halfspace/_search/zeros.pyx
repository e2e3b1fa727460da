"""A bound for the box search where many points share the query's value in some columns.

Such points lie in a *flat*, a subspace through the query. A box of directions that meets
the flat's normals never decides them, however small it gets. But every halfspace holds at
least the flat's own depth count of them, which can be added to the box's sure count.
"""

from libc.limits cimport INT_MAX
from libc.math cimport fabs
from libc.string cimport memset

from depthlib._core.cloud cimport reduce_to_span, select
from depthlib._core.ties cimport Cloud, weight_of, within_roundoff
from depthlib._core.worker cimport Mark, Worker, spend, take, take_ints
from depthlib.depths.halfspace._search.state cimport begin


# With fewer columns than this, a flat is a plane, which one leaf ends.
cdef int FEWEST_COLUMNS = 4
# Every subset of up to this many columns is tried.
cdef int MOST_COLUMNS = 9
# A flat with fewer points than this for each dimension has too little depth to matter.
cdef int POINTS_PER_DIMENSION = 4


cdef int find_flats(Search* search, Flats* flats) except -1 nogil:
    """List the flats of the search's cloud; mostly there are none."""
    cdef Worker* worker = search.worker
    cdef const Cloud* cloud = search.cloud
    cdef int j, c, columns, dimension, size, weight, n = cloud.n, d = cloud.dim, with_zeros = 0
    cdef uint64_t* members
    flats.count, flats.words, flats.fewest = 0, (n + 63) // 64, INT_MAX
    if search.gross_outliers or not FEWEST_COLUMNS <= d <= MOST_COLUMNS:
        return 0
    cdef int* zeros = <int*>memset(take_ints(worker, n), 0, n * sizeof(int))
    for c in range(d):
        for j in range(n):
            zeros[j] |= within_roundoff(cloud, j, fabs(cloud.x[c * cloud.stride + j])) << c
    for j in range(n):
        with_zeros += zeros[j] != 0
    if 4 * with_zeros < n:
        return 0
    flats.members = <uint64_t*>take(worker, (sizeof(uint64_t) * flats.words) << d)
    flats.zero_columns = take_ints(worker, 3 << d)
    flats.sizes, flats.depths = flats.zero_columns + (1 << d), flats.zero_columns + (2 << d)
    for columns in range(1, 1 << d):
        dimension = d
        for c in range(d):
            dimension -= columns >> c & 1
        if dimension < 2:  # the points on a line have been merged
            continue
        members = flats.members + <Py_ssize_t>flats.count * flats.words
        memset(members, 0, flats.words * sizeof(uint64_t))
        size = weight = 0
        for j in range(n):
            if zeros[j] & columns == columns:
                members[j >> 6] |= <uint64_t>1 << (j & 63)
                size += 1
                weight += weight_of(cloud, j)
        spend(worker, n)
        if size >= POINTS_PER_DIMENSION * dimension:
            flats.zero_columns[flats.count], flats.sizes[flats.count] = columns, weight
            flats.depths[flats.count] = -1
            flats.fewest = min(flats.fewest, weight)
            flats.count += 1
    return 0


cdef int depth_within(Search* search, const Flats* flats, int flat) except -1 nogil:
    """Return the depth count of the query among the points of one flat."""
    cdef Worker* worker = search.worker
    cdef Mark mark = worker.top
    cdef const Cloud* cloud = search.cloud
    cdef const uint64_t* members = flats.members + <Py_ssize_t>flat * flats.words
    cdef int* points = take_ints(worker, cloud.n)
    cdef int* columns = take_ints(worker, cloud.dim)
    cdef int j, c, count = 0, dimension = 0
    cdef Cloud chosen, spanning
    cdef Search within
    for j in range(cloud.n):
        points[count] = j
        count += members[j >> 6] >> (j & 63) & 1
    for c in range(cloud.dim):
        columns[dimension] = c
        dimension += not flats.zero_columns[flat] >> c & 1
    select(worker, cloud, points, count, columns, dimension, &chosen)
    reduce_to_span(worker, &chosen, columns, &spanning)
    begin(&within, worker, &spanning, INT_MAX)
    search.solve(&within)
    worker.top = mark
    return within.target


cdef int holds_deep_flat(
    Search* search, Flats* flats, const uint64_t* points, int needed
) except -1 nogil:
    """Say whether a set of points holds a whole flat whose depth count is `needed` or more."""
    cdef int flat, word
    cdef const uint64_t* members
    spend(search.worker, 2 * flats.count)
    for flat in range(flats.count):
        if flats.sizes[flat] < 2 * needed or 0 <= flats.depths[flat] < needed:
            continue
        members = flats.members + <Py_ssize_t>flat * flats.words
        for word in range(flats.words):
            if members[word] & ~points[word]:
                break
        else:
            if flats.depths[flat] < 0:
                flats.depths[flat] = depth_within(search, flats, flat)
            if flats.depths[flat] >= needed:
                return True
    return False
