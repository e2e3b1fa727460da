"""Count the tetrahedra that hold the origin, in O(n^2 log n) time, if there are no ties.

Seen from the origin, four points that miss it span a convex polygon on the sphere. Take an
axis, and the *meridian* at angle 0 about it. A polygon that holds a pole crosses it once.
Any other fits in a half turn of angles, and crosses it twice or never. So

    the polygons = those in a half turn + all the crossings - 2 * those of the first that cross.

An arc between two points is a side of each polygon whose other two points lie on one side of
its plane. A planar sweep about one end counts those points for all its arcs.
"""

from libc.math cimport fabs
from libc.stdint cimport uint64_t

from depthlib._core.cloud cimport prepare_projection, project
from depthlib._core.irregular cimport irregular
from depthlib._core.lines cimport Line, gap_after, sweep
from depthlib._core.worker cimport spend, take, take_doubles, take_ints


cdef struct Angles:  # the points, projected along the axis; the meridian is y = 0, x > 0
    double* x
    double* y
    double roundoff  # of a cross product


cdef inline uint64_t triples(uint64_t n) noexcept nogil:
    return n * (n - 1) * (n - 2) // 6 if n > 2 else 0


cdef int find_angles(Worker* worker, const Cloud* cloud, Angles* out) except -1 nogil:
    """Project along an axis that no rounded data favours. At most half get y > 0."""
    cdef double[3] first, second
    cdef int j, above = 0
    for j in range(3):
        first[j], second[j] = irregular(j), irregular(j + 3)
    out[0] = Angles(take_doubles(worker, cloud.stride), take_doubles(worker, cloud.stride), 0)
    worker.vectors.combine(out.x, cloud.x, first, 3, cloud.stride)
    worker.vectors.combine(out.y, cloud.x, second, 3, cloud.stride)
    for j in range(cloud.n):
        above += out.y[j] > 0
        out.roundoff = max(out.roundoff, 40 * cloud.max_roundoff[j])
    for j in range(cloud.n if 2 * above > cloud.n else 0):
        out.x[j], out.y[j] = -out.x[j], -out.y[j]
    return 0


cdef int add_half_turns(
    Worker* worker, const Angles* angles, int n, uint64_t* missing
) except -1 nogil:
    """Add the first and the last term, each set at its first point; return 0 at a tie."""
    cdef int i, j, ahead, ahead_below, tied
    cdef double cross
    for i in range(n):
        ahead = ahead_below = tied = 0
        for j in range(n):
            cross = angles.x[i] * angles.y[j] - angles.y[i] * angles.x[j]
            ahead += cross > 0
            ahead_below += (cross > 0) & (angles.y[j] < 0)
            tied += fabs(cross) <= angles.roundoff
        if tied > 1 or fabs(angles.y[i]) <= angles.roundoff:
            return 0
        missing[0] += triples(ahead)
        if angles.y[i] < 0:
            missing[0] -= 2 * (triples(ahead) - triples(ahead_below))
        spend(worker, n)
    return 1


cdef int add_crossings(
    Worker* worker, Cloud* cloud, const Angles* angles, uint64_t* missing
) except -1 nogil:
    """Add the crossings of the arcs from each point above the meridian; return 0 at a tie."""
    cdef int i, j, k, before, m = cloud.n - 1
    cdef uint64_t side, other
    cdef int* others = take_ints(worker, m)
    cdef Line* lines = <Line*>take(worker, m * sizeof(Line))
    cdef Cloud plane
    prepare_projection(worker, cloud, &plane)
    for i in range(cloud.n):
        if angles.y[i] < 0:
            continue
        worker.fraction = <double>i / cloud.n
        for j in range(m):
            others[j] = j + (j >= i)
        project(worker, cloud, i, &plane)
        sweep(worker, &plane, others, m, lines)
        before = m - lines[m - 1].count
        for k in range(m):
            if not gap_after(worker, &plane, lines, m, k):
                return 0
            j, side, before = lines[k].point, min(lines[k].count, before), lines[k].count
            other = m - 1 - side
            missing[0] += (side * (side - 1) + other * (other - 1)) // 2 * (
                (angles.y[j] < 0) & (angles.x[j] * angles.y[i] > angles.y[j] * angles.x[i])
            )
    return 1


cdef int64_t count_in_space(Worker* worker, Cloud* cloud) except -1 nogil:
    """Return the count, or HAS_TIES. The sums may wrap round, but C(n, 4) must fit."""
    cdef Angles angles
    cdef uint64_t every = 0, missing = 0
    cdef int n
    if cloud.n < 4:
        return 0
    find_angles(worker, cloud, &angles)
    if not (
        add_half_turns(worker, &angles, cloud.n, &missing)
        and add_crossings(worker, cloud, &angles, &missing)
    ):
        return HAS_TIES
    for n in range(cloud.n):
        every += triples(n)
    return every - missing
