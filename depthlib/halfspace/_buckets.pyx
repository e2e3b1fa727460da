"""The tuned depth in the plane: count by buckets of angle, and sort only a few.

One pass puts each point in a bucket by its line through the query. While a turning line
is in a bucket, only that bucket's points are undecided, which bounds its count from both
sides. Only buckets whose lower bound is below the least upper bound are sorted.
"""

from libc.math cimport fabs
from libc.string cimport memset

from depthlib._core.cloud cimport centre
from depthlib._core.ties cimport Cloud, column_uncertainty
from depthlib._core.worker cimport spend, take, take_ints
from depthlib.halfspace._plane cimport Line, least_in_gaps, line_through, sort_lines


cdef enum:
    POINTS_PER_BUCKET = 10
    MOST_BUCKETS = 16384  # their counts stay in the cache


cdef int bucketed_depth(
    Worker* worker, const Table* table, const Slopes* slopes, const double* z
) except -2 nogil:
    """Return the depth count of z, or -1 if a point is too near z to have a bucket."""
    cdef int n = table.n, buckets = min(n // POINTS_PER_BUCKET + 2, <int>MOST_BUCKETS)
    cdef int* keys = take_ints(worker, n)
    cdef int* above = take_ints(worker, 2 * buckets + 1)
    cdef int* below = above + buckets
    cdef int b, j, size
    # Beyond this distance, rounding moves no point by half a bucket.
    cdef double near = 4 * buckets * (
        column_uncertainty(table, 0, z[0])
        + (fabs(slopes.middle) + slopes.spread) * column_uncertainty(table, 1, z[1])
    )
    cdef double[5] frame = [z[0], z[1], slopes.middle, slopes.spread, near]
    spend(worker, 4 * <Py_ssize_t>n)
    worker.vectors.angle_keys(keys, table.x, table.x + n, frame, buckets, n)
    memset(above, 0, (2 * buckets + 1) * sizeof(int))
    for j in range(n):
        above[keys[j]] += 1

    cdef int equal = above[2 * buckets], total = n - equal, left = 0, least = total
    cdef int* left_before = take_ints(worker, buckets)
    cdef int* sure = take_ints(worker, buckets)
    for b in range(buckets):
        left += above[b]
    for b in range(buckets):
        left_before[b] = left
        left += below[b] - above[b]
    for b in range(buckets):
        sure[b] = min(left_before[b] - above[b], total - left_before[b] - below[b])
        least = min(least, sure[b] + above[b] + below[b])

    # Gather the open buckets in order, and after them the points near z.
    cdef int* place = take_ints(worker, buckets + 1)
    cdef int* open_buckets = take_ints(worker, buckets)
    cdef char* wanted = <char*>take(worker, 2 * buckets + 1)
    cdef int n_open = 0, count = 0
    for b in range(buckets):
        wanted[b] = wanted[buckets + b] = sure[b] < least
        if wanted[b]:
            open_buckets[n_open] = b
            n_open += 1
            place[b] = count
            count += above[b] + below[b]
    wanted[2 * buckets] = True
    place[buckets] = count
    cdef int* members = take_ints(worker, count + equal)
    for j in range(n):
        if wanted[keys[j]]:
            b = keys[j] - buckets * (keys[j] >= buckets)
            members[place[b]] = j
            place[b] += 1
    cdef Cloud cloud
    centre(worker, table, z, members, count + equal, &cloud)
    if cloud.n != count:
        return -1

    cdef Line* lines = <Line*>take(worker, count * sizeof(Line))
    for j in range(count):
        lines[j] = line_through(&cloud, j)
    for b in open_buckets[:n_open]:
        size = above[b] + below[b]
        sort_lines(worker, &cloud, lines + place[b] - size, size)
        left = left_before[b]
        for j in range(place[b] - size, place[b]):
            left += lines[j].count
            lines[j].count = left
    return equal + least_in_gaps(worker, &cloud, lines, count, total, least)
