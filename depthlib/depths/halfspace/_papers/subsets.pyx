"""The walk over the linearly independent subsets I of Theorem 2.

Subsets come in lexicographic order, so those with a common beginning share its
projections, and a subset costs about one pass over the points.
"""

from libc.math cimport pow

from depthlib._core.cloud cimport prepare_projection, project
from depthlib._core.ties cimport APART, TIED, UNSURE, locate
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
    """Add each point from `first` on to the `chosen` ones; return 1 if a visit ended it."""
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


cdef int find_within(Worker* worker, const Cloud* projected, Partition* out) except -1 nogil:
    """List the points in the subset's span, and count the others.

    Return 0 where the subset fixes its span too loosely for that. It may then be passed
    over, since a better subset gives the same span.
    """
    cdef int j, verdict, count = 0
    cdef int* within = take_ints(worker, projected.n)
    cdef int doubtful = worker.vectors.find_unsigned(
        within, projected.x, projected.max_roundoff, projected.n
    )
    spend(worker, projected.n // 4 + 2 * <Py_ssize_t>doubtful)
    for j in within[:doubtful]:
        verdict = locate(worker, projected, j)
        if verdict == UNSURE:
            return 0
        within[count] = j
        count += verdict == TIED
    out[0] = Partition(within, count, NULL, projected.n - count)
    return 1


cdef int list_apart(Worker* worker, Partition* parts) except -1 nogil:
    """Fill in `apart`, the complement of the ascending list `within`."""
    cdef int i, j, end, start = 0
    cdef int* apart = take_ints(worker, parts.n_apart)
    for i in range(parts.n_within + 1):
        end = parts.within[i] - i if i < parts.n_within else parts.n_apart
        for j in range(start, end):
            apart[j] = j + i
        start = end
    parts.apart = apart
    return 0


cdef int partition(Worker* worker, const Cloud* projected, Partition* out) except -1 nogil:
    """Do as `find_within`, and list the points apart too."""
    if not find_within(worker, projected, out):
        return 0
    list_apart(worker, out)
    return 1
