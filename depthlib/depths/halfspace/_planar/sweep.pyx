"""Halfspace depth of the origin on a line, in O(n), and in the plane, in O(n log n).

In the plane it is the least count on either side of a turning line, in a gap between points.
"""

from libc.math cimport hypot

from depthlib._core.lines cimport gap_after, sweep
from depthlib._core.worker cimport Mark, take


cdef int nHD1(const double* x, const int* members, int count) noexcept nogil:
    """Return the depth count among the listed values (NULL: all), none of them zero."""
    cdef int i, positive = 0
    for i in range(count):
        positive += x[i if members == NULL else members[i]] > 0
    return min(positive, count - positive)


cdef void find_direction(
    const Cloud* cloud, const Line* lines, int count, int gap, bint left, double* direction
) noexcept nogil:
    """Find the normal, to the left or right, of a line through the middle of a gap."""
    cdef double[2] x, y
    cdef double scale
    cdef int k, j
    for k in range(2):
        j = lines[(gap + k) % count].point
        x[k], y[k] = cloud.x[j], cloud.x[cloud.stride + j]
        scale = (1 if (y[k] < 0) ^ (gap + k == count) ^ left else -1) / hypot(x[k], y[k])
        x[k], y[k] = scale * x[k], scale * y[k]
    if x[0] * x[1] + y[0] * y[1] > 0:
        direction[0], direction[1] = -y[0] - y[1], x[0] + x[1]
    else:
        direction[0], direction[1] = x[1] - x[0], y[1] - y[0]


cdef int least_in_gaps(
    Worker* worker, const Cloud* cloud, const Line* lines, int count, int total, int least,
    double* direction,
) except -1 nogil:
    """Lower `least` to the smallest side in a gap, and give its `direction` unless NULL."""
    cdef int i, side, gap = 0, smallest = least
    for i in range(count):  # with no tie there, the least side of all is the answer
        side = min(lines[i].count, total - lines[i].count)
        gap = i if side <= smallest else gap
        smallest = min(side, smallest)
    if smallest < least and not gap_after(worker, cloud, lines, count, gap):
        smallest = least
        for i in range(count):
            side = min(lines[i].count, total - lines[i].count)
            if side < smallest and gap_after(worker, cloud, lines, count, i):
                smallest, gap = side, i
    if direction != NULL and smallest < least:
        find_direction(cloud, lines, count, gap, lines[gap].count == smallest, direction)
    return smallest


cdef int nHD2(
    Worker* worker, const Cloud* cloud, const int* members, int count
) except -1 nogil:
    """Return the depth count among the listed points (NULL: all), none of them zero."""
    cdef Mark mark = worker.top
    cdef Line* lines = <Line*>take(worker, count * sizeof(Line))
    sweep(worker, cloud, members, count, lines)
    cdef int least = least_in_gaps(worker, cloud, lines, count, count, count // 2, NULL)
    worker.top = mark
    return least
