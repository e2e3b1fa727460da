"""Halfspace depth of the origin on a line, in O(n), and in the plane, in O(n log n).

In the plane it is the least count on either side of a turning line, in a gap between points.
"""

from depthlib._core.lines cimport is_gap, sweep
from depthlib._core.worker cimport Mark, take


cdef int nHD1(const double* x, const int* members, int count) noexcept nogil:
    """Return the depth count among the listed values (NULL: all), none of them zero."""
    cdef int i, positive = 0
    for i in range(count):
        positive += x[i if members == NULL else members[i]] > 0
    return min(positive, count - positive)


cdef int least_in_gaps(
    Worker* worker, const Cloud* cloud, const Line* lines, int count, int total, int least
) except -1 nogil:
    """Lower `least` to the smallest side in a gap between sorted lines."""
    cdef int i, side, first = 0, smallest = least
    cdef bint wraps
    for i in range(count):  # with no tie there, the least side of all is the answer
        side = min(lines[i].count, total - lines[i].count)
        first = i if side <= smallest else first
        smallest = min(side, smallest)
    if smallest == least:
        return least
    if first + 1 < count and is_gap(
        worker, cloud, lines[first].point, lines[first + 1].point, False
    ):
        return smallest
    for i in range(count):
        side = min(lines[i].count, total - lines[i].count)
        if side < least:
            wraps = i + 1 == count
            if is_gap(
                worker, cloud, lines[i].point, lines[0 if wraps else i + 1].point, wraps
            ):
                least = side
    return least


cdef int nHD2(
    Worker* worker, const Cloud* cloud, const int* members, int count
) except -1 nogil:
    """Return the depth count among the listed points (NULL: all), none of them zero."""
    cdef Mark mark = worker.top
    cdef Line* lines = <Line*>take(worker, count * sizeof(Line))
    sweep(worker, cloud, members, count, lines)
    cdef int least = least_in_gaps(worker, cloud, lines, count, count, count // 2)
    worker.top = mark
    return least
