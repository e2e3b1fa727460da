"""The algorithm of Dyckerhoff, Koshevoy and Mosler (1996), for the depth of the origin.

The master problem has a column for each subset I of the points: their mean, at the cost
1 / |I|. Its least cost gamma is 1 / (n times the depth). The subproblem finds the best
column to bring in, in O(n d) time.

We depart from the paper in Step 2, which selects where the paper sorts: that saves a factor
of log n. And the master problem keeps a basis inverse, not a whole tableau.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from depthlib._core._lp.basis cimport ARTIFICIAL, dot, give_up
from depthlib._core.cloud cimport TYPICAL_ROUNDOFF, measure
from depthlib._core._lp.simplex cimport Simplex, begin_phase_two, enter, load_point, phase_one
from depthlib._core.worker cimport Mark, spend, take_doubles, take_ints


cdef int initialise(
    Worker* worker, const Cloud* cloud, const double* size, Simplex* master
) except -1 nogil:
    """Step 1: find single points around the origin, and say whether there are any."""
    cdef Py_ssize_t place, m = cloud.dim + 1
    cdef int j
    if not phase_one(worker, cloud, master):
        return False
    for place in range(m):
        j = master.basis.members[place]
        if j != ARTIFICIAL:  # phase one worked with points of size 1
            load_point(master, cloud, j, size[j])
            memcpy(master.basis.columns + place * m, master.column, m * sizeof(double))
            memcpy(master.basis.roundoffs + place * m, master.roundoff, m * sizeof(double))
            master.costs[place] = 1
    begin_phase_two(master)
    return True


cdef int best_subset(const double* wX, int n, int* subset) noexcept nogil:
    """List the k largest of wX, for the k that maximises (their sum - 1) / k.

    They are those above that maximum. So the paper's sort is not needed: dropping the
    values at or below the current ratio raises it, until none is left to drop.
    """
    cdef int i, kept, k = n
    cdef double ratio, largest = -INFINITY
    for i in range(n):
        subset[i] = i
        largest = max(largest, wX[i])
    ratio = largest - 1
    while True:
        kept = 0
        for i in subset[:k]:
            subset[kept] = i
            kept += wX[i] > ratio or wX[i] == largest
        if kept == k and ratio > largest - 1:
            return k
        k, ratio = kept, -1
        for i in subset[:k]:
            ratio += wX[i] - largest
        if ratio / k + largest <= largest - 1:
            return k
        ratio = ratio / k + largest


cdef int solve_subproblem(
    Worker* worker, const Cloud* cloud, const double* size, Simplex* master
) except -1 nogil:
    """Step 2: make the best subset's mean the master's candidate, and return its size."""
    cdef Mark mark = worker.top
    cdef Py_ssize_t stride = cloud.stride
    cdef double* wX = take_doubles(worker, stride)
    cdef int* subset = take_ints(worker, cloud.n)
    cdef int j, c
    worker.vectors.combine(wX, cloud.x, master.prices, cloud.dim, stride)
    for j in range(cloud.n):
        wX[j] *= size[j]
    cdef int k = best_subset(wX, cloud.n, subset)
    cdef double* delta = <double*>memset(wX, 0, stride * sizeof(double))
    for j in subset[:k]:
        delta[j] = size[j]
    for c in range(cloud.dim):
        master.column[c] = worker.vectors.dot(delta, cloud.x + c * stride, stride) / k
        master.roundoff[c] = TYPICAL_ROUNDOFF + cloud.rel_roundoff / k * (
            worker.vectors.absolute_dot(delta, cloud.x + c * stride, stride)
        )
    master.column[cloud.dim], master.roundoff[cloud.dim] = 1, DBL_EPSILON
    worker.top = mark
    spend(worker, stride * (cloud.dim + 10))
    return k


cdef double dantzig_wolfe(
    Worker* worker, Cloud* cloud, Listener listen, void* state
) except -1 nogil:
    """Return n times the zonoid depth of the origin."""
    cdef Simplex master
    cdef int k, m = cloud.dim + 1, stalled = 0
    cdef double gamma, z, best = INFINITY
    cdef double* size = take_doubles(worker, cloud.n)
    measure(cloud, size)
    if not initialise(worker, cloud, size, &master):
        return 0
    while stalled < 10_000 + 100 * m * m:
        gamma = dot(master.costs, master.values, m)
        stalled = 0 if gamma < best else stalled + 1
        best = min(best, gamma)
        k = solve_subproblem(worker, cloud, size, &master)
        z = dot(master.prices, master.column, m) - 1.0 / k
        if not enter(worker, &master, 0, 1.0 / k):  # Step 3, unless 2(d) stops it
            return min(1 / best, cloud.n)
        if listen != NULL:  # the weights add up to 1, so gamma can fall by at most z
            listen(state, 1 / gamma, 1 / max(gamma - z, 1.0 / cloud.n))
    return give_up()
