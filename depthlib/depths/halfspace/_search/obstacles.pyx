"""Branch and bound over points: the search for shallow points in many dimensions.

An obstacle is a simplex around the query, so every halfspace holds one of its points.
Branch on which is the first that it holds: that one is counted, and those before it
must be missed. Obstacles with no free point in common each add to the count, which
gives the bound. The tree is only as deep as the count, whatever the dimension.
"""

from libc.string cimport memcpy, memset

from depthlib._core._lp.separation cimport IGNORED, REQUIRED, WANTED, separate
from depthlib._core.ties cimport weight_of
from depthlib._core.worker cimport TASKS, Mark, Worker, take, take_doubles, take_ints
from depthlib.depths.halfspace._search.state cimport offer, settled, take_task


cdef struct Packing:
    int bound      # what the obstacles add to the count
    int* smallest  # the free points of the obstacle to branch on
    int size


cdef int pack(
    Search* search, const char* role, int counted, int most, bint keep_first, Packing* out
) except -1 nogil:
    """Gather up to `most` obstacles; fewer if they reach the target or run out."""
    cdef Worker* worker = search.worker
    cdef int n = search.cloud.n, d = search.cloud.dim, j, found, size, lightest
    out[0] = Packing(0, take_ints(worker, d + 1), 0)
    cdef Mark mark = worker.top
    cdef char* left = <char*>memcpy(take(worker, n), role, n)
    cdef double* direction = take_doubles(worker, d)
    cdef int* obstacle = take_ints(worker, d + 1)
    for _ in range(most):
        if counted + out.bound >= search.target:
            break
        found = separate(worker, search.cloud, left, direction, obstacle)
        if found == 0:
            offer(search, direction)
            break
        size, lightest = 0, search.target - counted - out.bound
        for j in obstacle[:found]:
            if left[j] == WANTED:
                left[j] = IGNORED
                obstacle[size] = j
                size += 1
                lightest = min(lightest, weight_of(search.cloud, j))
        out.bound += lightest
        if out.size == 0 or (size < out.size and not keep_first):
            memcpy(out.smallest, obstacle, size * sizeof(int))
            out.size = size
        if counted == 0:  # only at the root
            search.lower = max(search.lower, out.bound)
    worker.top = mark
    return 0


cdef int branch(
    Search* search, char* role, int counted, int first_task, int n_tasks
) except -1 nogil:
    """Search where the IGNORED points are counted and the REQUIRED ones are missed.

    While a node spans several tasks, every thread must branch alike, whatever its
    target. It then takes the first obstacle rather than the smallest.
    """
    cdef Mark mark = search.worker.top
    cdef Packing packing
    cdef int i, j, share = 0
    pack(search, role, counted, search.cloud.n, n_tasks > 0, &packing)
    for i in range(packing.size):
        if counted + packing.bound >= search.target or settled(search):
            break
        j = packing.smallest[i]
        role[j] = IGNORED
        if n_tasks > 0:
            share = n_tasks // packing.size
            search.worker.fraction = <double>(first_task + i * share) / TASKS
        if share > search.cloud.dim:
            branch(
                search, role, counted + weight_of(search.cloud, j), first_task + i * share,
                share,
            )
        elif n_tasks == 0 or take_task(search, first_task + i * share):
            branch(search, role, counted + weight_of(search.cloud, j), 0, 0)
        role[j] = REQUIRED
    for j in packing.smallest[:packing.size]:
        role[j] = WANTED
    search.worker.top = mark
    return 0


cdef char* all_wanted(Search* search) except NULL nogil:
    """Return the roles at the root, where no point is counted yet."""
    return <char*>memset(take(search.worker, search.cloud.n), WANTED, search.cloud.n)


cdef int pack_obstacles(Search* search, int most) except -1 nogil:
    """Raise the lower bound by up to `most` disjoint obstacles."""
    cdef Mark mark = search.worker.top
    cdef Packing packing
    pack(search, all_wanted(search), 0, most, True, &packing)
    search.worker.top = mark
    return 0


cdef int search_obstacles(Search* search) except -1 nogil:
    """Find the least count, if it is below the target."""
    cdef Mark mark = search.worker.top
    branch(search, all_wanted(search), 0, 0, 0 if search.shared == NULL else TASKS)
    search.worker.top = mark
    return 0
