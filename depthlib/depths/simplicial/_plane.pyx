"""Simplicial depth of the origin on a line, and in the plane by Rousseeuw and Ruts (1996).

A closed triangle misses the origin just when its corners lie in an open halfplane. Count
each such triangle as a turning line passes its first corner. The cloud leaves out the
points at the origin, which are in no such triangle; n counts them too.
"""

from libc.math cimport fabs

from depthlib._core.lines cimport Line, gap_after, sweep
from depthlib._core.worker cimport take


cdef extern from *:
    ctypedef long long Count "__int128"  # n^3 overflows 64 bits


cdef double share_on_line(const Cloud* cloud, int n) noexcept nogil:
    """Return the share of the pairs of n values that lie about the origin."""
    cdef long long j, above = 0, pairs = <long long>n * (n - 1)
    for j in range(cloud.n):
        above += cloud.x[j] > 0
    cdef long long below = cloud.n - above
    return <double>(pairs - above * (above - 1) - below * (below - 1)) / pairs


cdef inline bint plainly_apart(const Cloud* cloud, int a, int b) noexcept nogil:
    """Do the quick test of `is_gap`, for points of size 1."""
    cdef const double* y = cloud.x + cloud.stride
    return fabs(cloud.x[a] * y[b] - cloud.x[b] * y[a]) > 2 * (
        cloud.max_roundoff[a] + cloud.max_roundoff[b]
    )


cdef inline int has_room(
    Worker* worker, const Cloud* cloud, const Line* lines, int i
) except -1 nogil:
    """Say whether sorted line i and the next are not tied."""
    cdef int following = lines[0 if i + 1 == cloud.n else i + 1].point
    return plainly_apart(cloud, lines[i].point, following) or gap_after(
        worker, cloud, lines, cloud.n, i
    )


cdef Count missing_without_ties(const Cloud* cloud, const Line* lines) noexcept nogil:
    """Return twice the triangles that miss the origin, or -1 if two lines may be tied."""
    cdef int i, m = cloud.n, previous = lines[m - 1].point, before = m - lines[m - 1].count
    cdef long long others
    cdef Count missing = 0
    for i in range(m):
        if not plainly_apart(cloud, previous, lines[i].point):
            return -1
        others = lines[i].count if lines[i].count < before else m - lines[i].count
        missing += others * (others - 1)
        previous, before = lines[i].point, lines[i].count
    return missing


cdef Count missing_with_ties(
    Worker* worker, const Cloud* cloud, const Line* lines
) except -1 nogil:
    """Return twice the triangles that miss the origin, whatever lines are tied."""
    cdef long long others
    cdef int i, step, leaves, first = 0, m = cloud.n, leaving = 0, entering = 0
    cdef Count missing = 0
    while first + 1 < m and not has_room(worker, cloud, lines, first):
        first += 1
    cdef int left = lines[first].count
    for step in range(1, m + 1):  # half a turn from that gap, a group of tied points at a time
        i = first + step if first + step < m else first + step - m
        leaves = (cloud.x[cloud.stride + lines[i].point] < 0) == (i <= first)
        # It is the first corner of triangles with any two that are still on its side.
        others = leaves * (left - leaving) + (1 - leaves) * (m - left - entering) - 1
        missing += others * (others - 1)
        leaving += leaves
        entering += 1 - leaves
        if step == m or has_room(worker, cloud, lines, i):
            left += entering - leaving
            leaving = entering = 0
    return missing


cdef double share_in_plane(Worker* worker, const Cloud* cloud, int n) except -1 nogil:
    """Return the share of the triangles of n points that hold the origin."""
    if cloud.n < 3:
        return 1
    cdef Line* lines = <Line*>take(worker, cloud.n * sizeof(Line))
    sweep(worker, cloud, NULL, cloud.n, lines)
    cdef Count missing = missing_without_ties(cloud, lines)
    if missing < 0:
        missing = missing_with_ties(worker, cloud, lines)
    cdef Count every = <Count>n * (n - 1) * (n - 2)
    return <double>(every - 3 * missing) / <double>every
