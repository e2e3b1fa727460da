"""The lines through the query and each point of a planar cloud, in order of angle.

As in Rousseeuw and Ruts (1996), a line turns half a circle about the origin, and the
count on its left changes by one at each point. Tied points leave no gap between them.
"""

from libc.math cimport fabs
from libc.string cimport memcpy, memset

from depthlib._core.ties cimport APART, weigh_tie, within_roundoff
from depthlib._core.worker cimport Mark, spend, take, take_ints


cdef enum:
    # Up to this many values, insertion sorts fastest.
    SHORT_RUN = 16
    # Up to this many lines, comparing all pairs beats buckets.
    FEW_LINES = 128


cdef inline void insertion_sort(Line* lines, int count) noexcept nogil:
    cdef int i, place
    cdef Line line
    for i in range(1, count):
        if lines[i].order < lines[i - 1].order:
            line = lines[i]
            place = i
            while place > 0 and line.order < lines[place - 1].order:
                lines[place] = lines[place - 1]
                place -= 1
            lines[place] = line


cdef int merge_sort(Worker* worker, Line* lines, int count, Line* spare) except -1 nogil:
    """Sort by `order`. `spare` needs room for half the lines."""
    if count <= SHORT_RUN:
        insertion_sort(lines, count)
        return 0
    cdef int half = count // 2, left = 0, right = half
    cdef bint from_right
    merge_sort(worker, lines, half, spare)
    merge_sort(worker, lines + half, count - half, spare)
    memcpy(spare, lines, half * sizeof(Line))
    while left < half and right < count:
        from_right = lines[right].order < spare[left].order
        lines[left + right - half] = (lines + right if from_right else spare + left)[0]
        right += from_right
        left += not from_right
    memcpy(lines + left + right - half, spare + left, (half - left) * sizeof(Line))
    return spend(worker, 4 * <Py_ssize_t>count)


cdef inline double cross(const Cloud* cloud, int i, int j) noexcept nogil:
    """Return the absolute cross product of two points."""
    cdef const double* y = cloud.x + cloud.stride
    return fabs(cloud.x[i] * y[j] - cloud.x[j] * y[i])


cdef inline double size(const Cloud* cloud, int j) noexcept nogil:
    return max(fabs(cloud.x[j]), fabs(cloud.x[cloud.stride + j]))


cdef inline bint surely_tied(const Cloud* cloud, int i, int j) noexcept nogil:
    """Say whether point j is on the line of point i by the quick test alone."""
    return within_roundoff(cloud, j, cross(cloud, i, j) / size(cloud, i))


cdef int sort_lines(
    Worker* worker, const Cloud* cloud, Line* lines, int count
) except -1 nogil:
    """Sort the lines of one narrow bucket."""
    cdef Mark mark = worker.top
    cdef int i
    if count <= SHORT_RUN:
        insertion_sort(lines, count)
        return 0
    for i in range(1, count):  # in rounded data a full bucket is mostly one line
        if not surely_tied(cloud, lines[0].point, lines[i].point):
            merge_sort(worker, lines, count, <Line*>take(worker, count * sizeof(Line)))
            break
    worker.top = mark
    return 0


cdef int is_gap(
    Worker* worker, const Cloud* cloud, int i, int j, bint wraps
) except -1 nogil:
    """Say whether there is room between the line of point i and the next, of point j."""
    cdef const double* y = cloud.x + cloud.stride
    cdef double along = cloud.x[i] * cloud.x[j] + y[i] * y[j]
    if (y[i] < 0) ^ (y[j] < 0) ^ wraps:
        along = -along
    if along < 0:  # over a quarter turn, though it may end on the same line
        return True
    if cross(cloud, i, j) > 2 * (
        cloud.max_roundoff[i] * size(cloud, j) + cloud.max_roundoff[j] * size(cloud, i)
    ):
        return True
    return not surely_tied(cloud, i, j) and weigh_tie(worker, cloud, j, i) == APART


cdef void sort_by_rank(
    Worker* worker, const Line* unsorted, int count, Line* lines
) noexcept nogil:
    """Sort up to FEW_LINES of them into `lines`, by comparing all pairs."""
    cdef double[FEW_LINES] orders
    cdef long long[FEW_LINES] ranks
    cdef unsigned char[FEW_LINES] taken
    cdef int i
    memset(taken, 0, FEW_LINES)
    for i in range(16):
        orders[min(count, FEW_LINES - 16) + i] = 0  # the padding
    for i in range(count):
        orders[i] = unsorted[i].order
    worker.vectors.rank(ranks, orders, count)
    for i in range(count):
        lines[ranks[i] + taken[ranks[i]]] = unsorted[i]
        taken[ranks[i]] += 1


cdef int sort_by_buckets(
    Worker* worker, const Cloud* cloud, const Line* unsorted, int count, Line* lines
) except -1 nogil:
    """Spread the lines over as many buckets, so that little is left to sort."""
    cdef int* bucket = take_ints(worker, count)
    cdef int* ends = take_ints(worker, count + 1)
    cdef int i, length, start = 0, fullest = 0
    cdef double order, half = 0.5 * count - 1e-6
    memset(ends, 0, (count + 1) * sizeof(int))
    for i in range(count):
        order = max(-1e9, min(1e9, unsorted[i].order))
        bucket[i] = <int>(half + half * order / (1 + fabs(order)))
    for i in range(count):
        ends[bucket[i] + 1] += 1
    for i in range(count):
        fullest = max(fullest, ends[i + 1])
        ends[i + 1] += ends[i]
    for i in range(count):
        lines[ends[bucket[i]]] = unsorted[i]
        ends[bucket[i]] += 1
    if fullest <= SHORT_RUN:
        insertion_sort(lines, count)
        return 0
    for i in range(count):
        length = ends[i] - start
        if length > 1:
            sort_lines(worker, cloud, lines + start, length)
        start = ends[i]
    return 0


cdef int sweep(
    Worker* worker, const Cloud* cloud, const int* members, int count, Line* lines
) except -1 nogil:
    """Fill in the sorted lines of the listed points (NULL: all), with their counts."""
    cdef Mark mark = worker.top
    cdef Line* unsorted = <Line*>take(worker, count * sizeof(Line))
    cdef int i, left = 0
    spend(worker, 50 + 15 * <Py_ssize_t>count)
    for i in range(count):
        unsorted[i] = line_through(cloud, i if members == NULL else members[i])
        left += unsorted[i].count < 0
    if count <= FEW_LINES:
        sort_by_rank(worker, unsorted, count, lines)
    else:
        sort_by_buckets(worker, cloud, unsorted, count, lines)
    for i in range(count):
        left += lines[i].count
        lines[i].count = left
    worker.top = mark
    return 0
