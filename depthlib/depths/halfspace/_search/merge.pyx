"""Replace the points on each line through the query by one point with a weight.

Points in the same direction always fall on the same side. Of two in opposite directions
exactly one is inside, so the pair adds one to every count and can be taken out.
"""

from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.string cimport memset

from depthlib._core.cloud cimport select
from depthlib._core.irregular cimport irregular
from depthlib._core.ties cimport TIED, weigh_tie, within_roundoff
from depthlib._core.worker cimport Mark, spend, take, take_doubles, take_ints


cdef enum:
    # This many slots are tried. A missed merge costs time, but never exactness.
    PROBES = 4

cdef struct Ray:
    int weight
    int point  # the one whose direction is known best


cdef int on_one_line(
    Worker* worker, const Cloud* cloud, int i, int j, int sign
) except -1 nogil:
    """Say whether point j has the direction of `sign` times point i."""
    cdef double distance = 0  # points have size 1, so parallel ones are equal
    cdef int c
    for c in range(cloud.dim):
        distance = max(
            distance, fabs(cloud.x[c * cloud.stride + j] - sign * cloud.x[c * cloud.stride + i])
        )
    if distance == 0 or within_roundoff(cloud, j, distance):
        return True
    return weigh_tie(worker, cloud, j, i) == TIED


cdef int merge_lines(Worker* worker, Cloud* cloud, Cloud* out) except -1 nogil:
    """Merge a freshly centred cloud into `out`; return the number of opposite pairs."""
    cdef int n = cloud.n, j, c, first, bits = 4, pairs = 0, kept = 0
    cdef int* members = take_ints(worker, n)
    cdef int* weight = take_ints(worker, n)
    cdef Mark mark = worker.top
    while (<uint64_t>1 << bits) < 2 * <uint64_t>n:
        bits += 1
    cdef uint64_t slot, slots = <uint64_t>1 << bits
    cdef int* holders = <int*>memset(take_ints(worker, slots), -1, slots * sizeof(int))
    cdef Ray* rays = <Ray*>memset(take(worker, 2 * n * sizeof(Ray)), 0, 2 * n * sizeof(Ray))
    cdef double* probe = take_doubles(worker, cloud.dim)
    cdef double* key = take_doubles(worker, cloud.stride)
    cdef Ray* ray
    for c in range(cloud.dim):
        probe[c] = irregular(c)
    worker.vectors.combine(key, cloud.x, probe, cloud.dim, cloud.stride)

    for j in range(n):
        spend(worker, 20)
        slot = <uint64_t>(fabs(key[j]) * (1 << 28)) * 0x9E3779B97F4A7C15ULL >> (64 - bits)
        for _ in range(PROBES):
            first = holders[slot]
            if first < 0:
                holders[slot] = first = j
                break
            if fabs(fabs(key[first]) - fabs(key[j])) * (1 << 28) < 1 and on_one_line(
                worker, cloud, first, j, 1 if (key[first] < 0) == (key[j] < 0) else -1
            ):
                break
            slot = (slot + 1) & (slots - 1)
        else:
            first = j
        ray = rays + 2 * <Py_ssize_t>first + (key[j] < 0)
        if ray.weight == 0 or cloud.abs_roundoff[j] < cloud.abs_roundoff[ray.point]:
            ray.point = j
        ray.weight += 1

    for j in range(n):
        ray = rays + 2 * <Py_ssize_t>j
        pairs += min(ray[0].weight, ray[1].weight)
        members[kept] = ray[ray[1].weight > ray[0].weight].point
        weight[kept] = abs(ray[0].weight - ray[1].weight)
        kept += weight[kept] > 0
    worker.top = mark
    if kept == n:
        out[0] = cloud[0]
    else:
        select(worker, cloud, members, kept, NULL, cloud.dim, out)
        out.weight = weight if kept + 2 * pairs < n else NULL
    return pairs
