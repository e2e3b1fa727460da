"""The walk over the linearly independent subsets I of Theorem 2.

Subsets come in lexicographic order, so those with a common beginning share its
projections, and a subset costs about one pass over the points.
"""

from libc.math cimport pow

from depthlib._core.cloud cimport prepare_projection, project
from depthlib._core.ties cimport APART, TIED, locate
from depthlib._core.worker cimport Mark, claim, spend, take_ints


cdef struct Walk:
    Cloud* cloud
    int k
    int task_length  # threads claim subsets by this many first members; 0 if unshared
    Visitor visit
    void* state


cdef int extend(
    Worker* worker, const Walk* walk, Cloud* current, int chosen, int first
) except -1 nogil:
    cdef Mark mark = worker.top, inner
    cdef Cloud projected
    cdef int i, n = current.n, ended = 0
    prepare_projection(worker, current, &projected)
    inner = worker.top
    for i in range(first, n - (walk.k - chosen) + 1):
        if chosen == 0 and walk.task_length:
            worker.fraction = 1 - pow(1 - <double>i / n, walk.k)
        if chosen + 1 == walk.task_length and not claim(worker, <Py_ssize_t>first * n + i):
            continue
        if current.source != NULL and locate(worker, current, i) != APART:
            continue
        project(worker, current, i, &projected)
        if chosen + 1 == walk.k:
            ended = walk.visit(worker, walk.cloud, &projected, walk.state)
            worker.top = inner
        else:
            ended = extend(worker, walk, &projected, chosen + 1, i + 1)
        if ended:
            break
    worker.top = mark
    return ended


cdef int each_subset(
    Worker* worker, Cloud* cloud, int k, bint shared, Visitor visit, void* state
) except -1 nogil:
    """Visit every independent subset of k points, or this thread's share of them."""
    cdef Walk walk = Walk(cloud, k, (2 if k > 2 else 1) if shared else 0, visit, state)
    return extend(worker, &walk, cloud, 0, 0)


cdef int partition(Worker* worker, const Cloud* projected, Partition* out) except -1 nogil:
    """Sort the points into those in the subset's span and the others.

    Return 0 where the subset fixes its span too loosely for that. It may then be passed
    over, since a better subset gives the same span.
    """
    cdef int j, verdict, n_within = 0, n_apart = 0
    cdef int* within = take_ints(worker, projected.n)
    cdef int* apart = take_ints(worker, projected.n)
    spend(worker, 2 * <Py_ssize_t>projected.n)
    for j in range(projected.n):
        if abs(projected.x[j]) > projected.error[j]:
            verdict = APART
        else:
            verdict = locate(worker, projected, j)
        if verdict == APART:
            apart[n_apart] = j
            n_apart += 1
        elif verdict == TIED:
            within[n_within] = j
            n_within += 1
        else:
            return 0
    out[0] = Partition(within, n_within, apart, n_apart)
    return 1
