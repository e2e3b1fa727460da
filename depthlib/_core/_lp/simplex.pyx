"""The two-phase revised simplex method for weights that balance at the origin:

    minimise sum(w_j c_j)  subject to  sum(w_j x_j) = 0, sum(w_j) = 1, w >= 0.

`phase_one` says whether the origin is in the hull of the x_j. In phase two the caller
prices its own columns, and hands the best to `enter`.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from depthlib._core._lp.basis cimport (
    ARTIFICIAL, absolute_dot, begin_basis, dot, give_up, invert, replace, solve,
    solve_transposed,
)
from depthlib._core.irregular cimport irregular
from depthlib._core.ties cimport roundoff_along
from depthlib._core.worker cimport spend, take_doubles


cdef void load_point(Simplex* simplex, const Cloud* cloud, int j, double size) noexcept nogil:
    """Make `size` times point j the candidate."""
    cdef int c
    for c in range(cloud.dim):
        simplex.column[c] = size * cloud.x[c * cloud.stride + j]
        simplex.roundoff[c] = (
            size * cloud.abs_roundoff[j] + cloud.rel_roundoff * fabs(simplex.column[c])
        )
    simplex.column[cloud.dim] = 1
    simplex.roundoff[cloud.dim] = DBL_EPSILON


cdef void reset_nudge(Simplex* simplex) noexcept nogil:
    """Start the perturbation afresh, with unequal positive entries."""
    cdef int i
    for i in range(simplex.basis.m):
        simplex.nudge[i] = 1 + 0.5 * irregular(i)


cdef void update(Simplex* simplex) noexcept nogil:
    """Compute the weights and the prices afresh, so that no error builds up."""
    cdef int i, m = simplex.basis.m
    cdef double* goal = <double*>memset(simplex.spare, 0, 2 * m * sizeof(double))
    goal[m - 1] = 1
    solve(&simplex.basis, goal, goal + m, simplex.values, simplex.solved_roundoff)
    for i in range(m):
        if simplex.values[i] <= simplex.solved_roundoff[i]:
            simplex.values[i] = 0
    solve_transposed(&simplex.basis, simplex.costs, simplex.prices)


cdef inline bint is_fixed(const Simplex* simplex, int i) noexcept nogil:
    """The artificial members of all rows but the last must stay at zero."""
    return simplex.basis.members[i] == ARTIFICIAL and i < simplex.basis.m - 1


cdef int ratio_test(const Simplex* simplex) noexcept nogil:
    """Return the place of the member that leaves, or -1."""
    cdef int i, m = simplex.basis.m, leaving = -1
    cdef double ratio, least = INFINITY, clearest = 1
    cdef const double* rates = simplex.coefficients
    for i in range(m):
        if is_fixed(simplex, i) and fabs(rates[i]) > clearest * simplex.solved_roundoff[i]:
            leaving, clearest = i, fabs(rates[i]) / simplex.solved_roundoff[i]
    if leaving >= 0:
        return leaving
    for i in range(m):
        if rates[i] > simplex.solved_roundoff[i]:
            ratio = simplex.values[i] / rates[i]
            if leaving < 0 or ratio < least * (1 - 1e-12) or (
                ratio <= least * (1 + 1e-12)
                and simplex.nudge[i] * rates[leaving] < simplex.nudge[leaving] * rates[i]
            ):
                leaving, least = i, ratio
    return leaving


cdef int exchange(Worker* worker, Simplex* simplex, int member, double cost) except -1 nogil:
    """Pivot in the candidate, which `express` has seen, as `member` with this cost."""
    cdef int i, m = simplex.basis.m, leaving = ratio_test(simplex)
    if leaving < 0:
        give_up()
    cdef double step = simplex.nudge[leaving] / simplex.coefficients[leaving]
    for i in range(m):
        if fabs(simplex.coefficients[i]) > simplex.solved_roundoff[i]:
            simplex.nudge[i] -= step * simplex.coefficients[i]
    simplex.nudge[leaving] = step
    if is_fixed(simplex, leaving):
        reset_nudge(simplex)
    simplex.costs[leaving] = cost
    replace(
        &simplex.basis, leaving, member, simplex.column, simplex.roundoff, simplex.coefficients
    )
    update(simplex)
    return spend(worker, 100 + 15 * <Py_ssize_t>m * m)


cdef double* express(Simplex* simplex) noexcept nogil:
    """Express the candidate in the basis, and return the total roundoff of that."""
    memcpy(simplex.spare, simplex.roundoff, simplex.basis.m * sizeof(double))
    solve(
        &simplex.basis, simplex.column, simplex.spare, simplex.coefficients,
        simplex.solved_roundoff,
    )
    return simplex.spare


cdef int phase_one(Worker* worker, const Cloud* cloud, Simplex* simplex) except -1 nogil:
    """Say whether the origin is in the hull. If so, the basis holds a simplex around it."""
    cdef int j, best, m = cloud.dim + 1
    cdef double* products = take_doubles(worker, cloud.stride)
    cdef double* memory = take_doubles(worker, 10 * m)
    memset(memory, 0, 10 * m * sizeof(double))
    simplex[0] = Simplex(
        simplex.basis, memory, memory + m, memory + 2 * m, memory + 3 * m, memory + 4 * m,
        memory + 5 * m, memory + 6 * m, memory + 7 * m, memory + 8 * m,
    )
    begin_basis(worker, &simplex.basis, m)
    simplex.costs[m - 1] = simplex.values[m - 1] = simplex.prices[m - 1] = 1
    reset_nudge(simplex)
    for _ in range(1000 + 200 * m):
        if cloud.n == 0 or simplex.basis.members[m - 1] != ARTIFICIAL:
            return cloud.n > 0
        worker.vectors.combine(products, cloud.x, simplex.prices, cloud.dim, cloud.stride)
        spend(worker, cloud.stride * (m + 4) // 4)
        best = 0
        for j in range(1, cloud.n):
            if products[j] > products[best]:
                best = j
        # The members have the product -1. Once all are clearly negative, the prices
        # are the normal of a halfspace that misses every point.
        if products[best] < -0.5 and (
            products[best] < -roundoff_along(cloud, best, simplex.prices)
            or products[best] < -0.99
        ):
            return False
        load_point(simplex, cloud, best, 1)
        express(simplex)
        exchange(worker, simplex, best, 0)
    return give_up()


cdef int begin_phase_two(Simplex* simplex) except -1 nogil:
    """Go on after the caller has set the costs, and perhaps rescaled the columns."""
    cdef Basis* basis = &simplex.basis
    if not invert(basis.m, basis.columns, basis.inverse, basis.spare):
        give_up()
    reset_nudge(simplex)
    update(simplex)
    return 0


cdef int enter(Worker* worker, Simplex* simplex, int member, double cost) except -1 nogil:
    """Pivot the candidate in, unless rounding explains its gain; say which."""
    cdef int m = simplex.basis.m
    cdef double gain = dot(simplex.prices, simplex.column, m) - cost
    if gain <= absolute_dot(simplex.prices, express(simplex), m) + 4 * DBL_EPSILON * fabs(cost):
        return False
    exchange(worker, simplex, member, cost)
    return True
