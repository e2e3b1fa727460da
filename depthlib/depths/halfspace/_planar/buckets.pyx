"""The tuned depth in the plane: count by buckets of angle, and sort only a few.

One pass puts each point in a bucket by its line through the query. While a turning line
is in a bucket, only that bucket's points are undecided, which bounds its count from both
sides. Only buckets whose lower bound is below the least upper bound are sorted.
"""

from libc.string cimport memset

from depthlib._core.cloud cimport centre
from depthlib._core.lines cimport Line, line_through, sort_lines
from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport LANES, spend, take, take_ints
from depthlib.depths.halfspace._planar.sweep cimport least_in_gaps
from depthlib.depths.halfspace._planar.screen cimport WEDGES, Arc, row_of


cdef enum:
    POINTS_PER_BUCKET = 8
    # A screened search has fewer points in a bucket, since it visits only the buckets of an
    # arc.
    SCREENED_PER_BUCKET = 4
    # The counts of this many buckets stay in the cache.
    MOST_BUCKETS = 16384

cdef struct Buckets:
    int size
    Arc arc
    int* keys         # for each member of the arc
    int* above        # how many members in each bucket lie above the query
    int* below
    int* left_before  # the points left of the line as it enters each bucket
    int* sure         # the least count on a side while it is there
    int equal         # the points too near the query to have a bucket
    int least         # an upper bound on the count among the others
    int* open         # the buckets whose lower bound is below it
    int n_open


cdef int fill(
    Worker* worker, const DataMatrix* data, Plane plane, const double* z, Buckets* out
) except -1 nogil:
    """Give each point of z's arc its bucket, and count those above and below z in each."""
    cdef Py_ssize_t j, k
    cdef int share = POINTS_PER_BUCKET if plane.screen is None else SCREENED_PER_BUCKET
    cdef int size = min(data.n // share + 2, <int>MOST_BUCKETS)
    if plane.screen is not None:
        size += WEDGES - 1 - (size - 1) % WEDGES  # whole buckets to a wedge
    cdef int* keys = plane.find_keys(worker, data, z, size, &out.arc)
    cdef int* counts = take_ints(worker, 2 * size + 1)
    cdef int n = out.arc.n_members
    memset(counts, 0, (2 * size + 1) * sizeof(int))
    for j in range(0, n - 7, 8):  # the compiler unrolls the inner loop
        for k in range(8):
            counts[keys[j + k]] += 1
    for j in range(n - n % 8, n):
        counts[keys[j]] += 1
    out.size, out.keys, out.above, out.below = size, keys, counts, counts + size
    out.left_before, out.sure = take_ints(worker, size), take_ints(worker, size)
    out.equal, out.least = counts[2 * size], data.n
    out.open, out.n_open = take_ints(worker, size + 1), 0
    return spend(worker, 2 * <Py_ssize_t>n + size)


cdef void bound_run(Buckets* buckets, int first, int end, int left, int total) noexcept nogil:
    """Bound a run of buckets, all along which `left` points outside the arc are left."""
    cdef int b, least = buckets.least
    cdef const int* above = buckets.above
    cdef const int* below = buckets.below
    cdef int* left_before = buckets.left_before
    cdef int* sure = buckets.sure
    for b in range(first):
        left += below[b]
    for b in range(first, buckets.size):
        left += above[b]
    for b in range(first, end):
        left_before[b] = left
        left += below[b] - above[b]
    for b in range(first, end):
        sure[b] = min(left_before[b] - above[b], total - left_before[b] - below[b])
        least = min(least, sure[b] + above[b] + below[b])
    buckets.least = least


cdef void open_run(Buckets* buckets, int first, int end) noexcept nogil:
    """List the buckets from `first` to `end` that can hold the least count."""
    cdef int b, n_open = buckets.n_open, least = buckets.least
    cdef int* open = buckets.open
    cdef const int* sure = buckets.sure
    for b in range(first, end):
        open[n_open] = b
        n_open += sure[b] < least
    buckets.n_open = n_open


cdef void bound(Buckets* buckets, int n, bint attained) noexcept nogil:
    """Bound the arc's buckets, and open some. With `attained`, one that gives `least` too."""
    cdef const Arc* arc = &buckets.arc
    cdef int size = buckets.size, total = n - buckets.equal
    cdef int first = arc.first * size // WEDGES, end = arc.end * size // WEDGES
    bound_run(buckets, first, min(end, size), arc.left, total)
    if end > size:  # after half a turn, left and right have changed places
        bound_run(buckets, 0, end - size, n - arc.n_members - arc.left, total)
    buckets.least += attained and total > 0  # so that some gap is below it
    open_run(buckets, 0, end - size)
    open_run(buckets, first, min(end, size))


cdef int gather(Worker* worker, const Buckets* buckets, int* members) except -1 nogil:
    """List the points of the open buckets in order, and after them those near the query."""
    cdef int i, b, j, size = buckets.size, n = buckets.arc.n_members, count = 0, widest = 0
    cdef int* place = <int*>memset(take_ints(worker, size + 1), -1, size * sizeof(int))
    cdef int* found = take_ints(worker, n + 2 * LANES)
    cdef int* open = buckets.open
    for b in open[:buckets.n_open]:
        place[b] = count
        count += buckets.above[b] + buckets.below[b]
    place[size] = count
    # The open buckets mostly form one run, which may wrap round. One vector pass finds
    # the points in two arcs that cover them, leaving out the widest gap between them.
    open[buckets.n_open] = size
    for i in range(buckets.n_open):
        if open[i + 1] - open[i] > open[widest + 1] - open[widest]:
            widest = i
    cdef int[3] arcs = [open[0], open[widest], open[min(widest + 1, buckets.n_open)]]
    count = worker.vectors.find_in_arcs(found, buckets.keys, arcs, size, n)
    for j in found[:count]:
        b = buckets.keys[j] - size * (buckets.keys[j] >= size)
        if place[b] >= 0:
            members[place[b]] = row_of(&buckets.arc, j)
            place[b] += 1
    return 0


cdef int bucketed_depth(
    Worker* worker, const DataMatrix* data, Plane plane, const double* z, double* direction
) except -2 nogil:
    """Return the depth count of z, or -1 if a point is too near z to have a bucket.

    Unless `direction` is NULL, it gets one that attains the count.
    """
    cdef Buckets buckets
    cdef Cloud cloud
    cdef int b, j, size, left, count = 0, start = 0
    fill(worker, data, plane, z, &buckets)
    bound(&buckets, data.n, direction != NULL)
    for b in buckets.open[:buckets.n_open]:
        count += buckets.above[b] + buckets.below[b]
    cdef int* members = take_ints(worker, count + buckets.equal)
    gather(worker, &buckets, members)
    centre(worker, data, z, members, count + buckets.equal, &cloud)
    if cloud.n != count:
        return -1

    cdef Line* lines = <Line*>take(worker, count * sizeof(Line))
    for j in range(count):
        lines[j] = line_through(&cloud, j)
    for b in buckets.open[:buckets.n_open]:
        size = buckets.above[b] + buckets.below[b]
        sort_lines(worker, &cloud, lines + start, size)
        left = buckets.left_before[b]
        for j in range(start, start + size):
            left += lines[j].count
            lines[j].count = left
        start += size
    return buckets.equal + least_in_gaps(
        worker, &cloud, lines, count, data.n - buckets.equal, buckets.least, direction
    )
