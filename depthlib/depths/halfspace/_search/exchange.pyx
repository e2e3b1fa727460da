"""Lower the count in many dimensions, by exchanging the points that a halfspace holds.

The best directions there fill so thin a cone that a descent on a smoothed count passes it by.
A linear program does not. So we ask it to miss one point more than now. While it finds an
obstacle, we give up one of that obstacle's points, and prefer those with a large share, as
Chinneck's heuristic does. A change is kept if it does no harm, and now and then if it does.
"""

from libc.string cimport memcpy

from depthlib._core._lp.separation cimport IGNORED, REQUIRED, WANTED, separate_with_shares
from depthlib._core.irregular cimport irregular, scrambled
from depthlib._core.ties cimport Cloud, weight_of
from depthlib._core.worker cimport Mark, Worker, take, take_doubles, take_ints
from depthlib.depths.halfspace._search.state cimport count_inside, offer, settled


# Tuned on normal samples of 100 x 20 and 200 x 30: one move in so many may add a point.
cdef int MOVES_PER_RISE = 8


cdef int draw_by_share(
    const int* obstacle, const double* shares, int size, const char* role, double lot
) noexcept nogil:
    """Return a point that may be given up, with a chance that grows with its share, or -1."""
    cdef double total = 0
    cdef int j, drawn = -1
    for j in range(size):
        total += shares[j] ** 4 * (role[obstacle[j]] == WANTED)
    total *= lot
    for j in range(size):
        if role[obstacle[j]] == WANTED and total >= 0:
            drawn, total = obstacle[j], total - shares[j] ** 4
    return drawn


cdef int exchange(Search* search, double steps, int turn) except -1 nogil:
    """Walk on from the best direction for about so many steps. Each turn takes other moves."""
    cdef Worker* worker = search.worker
    cdef const Cloud* cloud = search.cloud
    cdef Mark mark = worker.top
    cdef int j, size, count, allowed, n = cloud.n, d = cloud.dim
    cdef char* missed = <char*>take(worker, n)
    cdef char* role = <char*>take(worker, n)
    cdef int* obstacle = take_ints(worker, d + 1)
    cdef double* shares = take_doubles(worker, d + 1)
    cdef double* direction = take_doubles(worker, d)
    cdef unsigned long long draws = <unsigned long long>turn << 40
    cdef double last_step = worker.granted - worker.credit + steps
    cdef int present = count_inside(worker, cloud, search.direction, missed)
    while present > 0 and not settled(search) and worker.granted - worker.credit < last_step:
        draws += 1
        allowed = present + (present <= search.upper and scrambled(draws) % MOVES_PER_RISE == 0)
        draws += 1
        j = scrambled(draws) % n
        while missed[j]:
            j = (j + 1) % n
        memcpy(role, missed, n)  # A missed point is WANTED, and the others are IGNORED.
        role[j], count = REQUIRED, present - weight_of(cloud, j)
        while count <= allowed:
            size = separate_with_shares(worker, cloud, role, direction, obstacle, shares)
            if size == 0:
                offer(search, direction)
                present = count_inside(worker, cloud, direction, missed)
                break
            draws += 1
            j = draw_by_share(obstacle, shares, size, role, (1 + irregular(draws)) / 2)
            if j < 0:
                break
            role[j], count = IGNORED, count + weight_of(cloud, j)
    worker.top = mark
    return 0
