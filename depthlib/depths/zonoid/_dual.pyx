"""The tuned zonoid depth: a dual simplex method with long steps.

n times the depth of the origin is the largest sum(mu) with sum(mu_j v_j) = 0 and
0 <= mu <= 1: a linear program with only d rows. Its dual is to minimise the convex
function sum(max(0, 1 - p.v_j)) over prices p. Each step follows an edge of that function
to its lowest point, and every v_j that it passes flips from one bound to the other.
A step takes O(n d) time, and a few times d steps are usually enough.

The cloud holds x_j = v_j / size_j, so a point's weight runs from 0 to its size.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy, memset

from depthlib._core._lp.basis cimport (
    ARTIFICIAL, Basis, absolute_dot, begin_basis, dot, give_up, invert, replace, solve,
    solve_transposed,
)
from depthlib._core.cloud cimport TYPICAL_ROUNDOFF, measure
from depthlib._core.irregular cimport irregular
from depthlib._core.worker cimport spend, take, take_doubles, take_ints
from depthlib.depths.zonoid._breaks cimport Break, select_break


# Unequal costs leave no step of length zero, so the method cannot cycle. The sum is
# taken with the true costs, and is within this share of the largest.
cdef double TIE_BREAK = 1e-11
cdef double PER_ROUNDOFF = 1 / TYPICAL_ROUNDOFF
cdef int DESCENTS = 5
cdef int MOST_REFRESHES = 60

cdef struct Dual:
    Worker* worker
    Cloud* cloud
    Basis basis
    # For each point:
    double* size
    double* side      # 1 at its upper bound, -1 at zero, 0 in the basis
    double* reduced   # its cost minus p.x, which has the sign of its side
    double* slope     # its product with the current edge
    int* found
    Break* breaks
    # For each column:
    double* balance   # minus the sum of the v at their upper bound
    double* roundoff  # the roundoff of that
    double* weights   # of the members of the basis
    double* solved_roundoff
    double* edge
    double* start     # the prices at which the artificial members were fixed
    double* spare     # (5, d)
    double* scatter   # (d, d), of some of the points
    double density    # of the breaks' weight along the last edge


cdef inline double cost(const Dual* dual, int j) noexcept nogil:
    """Return the gain from a unit weight on point j: 1 over its size, slightly perturbed."""
    return (1 + TIE_BREAK * irregular(j)) * dual.cloud.abs_roundoff[j] * PER_ROUNDOFF


cdef int begin(Worker* worker, Cloud* cloud, Dual* dual) except -1 nogil:
    """Start at p = 0, where every point is at its upper bound."""
    cdef Py_ssize_t j, a, b, d = cloud.dim, stride = cloud.stride
    cdef Py_ssize_t sampled = min(stride, 64 + 32 * d)
    cdef double* per_point = take_doubles(worker, 4 * stride)
    cdef double* per_column = take_doubles(worker, (11 + d) * d)
    dual[0] = Dual(
        worker, cloud, dual.basis, per_point, per_point + stride, per_point + 2 * stride,
        per_point + 3 * stride, take_ints(worker, stride),
        <Break*>take(worker, stride * sizeof(Break)), per_column, per_column + d,
        per_column + 2 * d, per_column + 3 * d, per_column + 4 * d, per_column + 5 * d,
        per_column + 6 * d, per_column + 11 * d, 0,
    )
    memset(dual.start, 0, d * sizeof(double))
    begin_basis(worker, &dual.basis, d)
    measure(cloud, dual.size)
    for j in range(cloud.n):
        dual.side[j] = 1
        dual.reduced[j] = cost(dual, j)
    for j in range(cloud.n, stride):
        dual.size[j] = dual.side[j] = dual.reduced[j] = 0
    for a in range(d):
        for b in range(a + 1):
            dual.scatter[a * d + b] = dual.scatter[b * d + a] = worker.vectors.dot(
                cloud.x + a * stride, cloud.x + b * stride, sampled
            ) / max(sampled, 1)
        dual.scatter[a * d + a] *= 1 + 1e-12
        spend(worker, 8 * d * d)
    return 0


cdef void sum_afresh(Dual* dual) noexcept nogil:
    """Recompute `balance` and its roundoff from the sides, so that no error builds up."""
    cdef const Cloud* cloud = dual.cloud
    cdef const double* column
    cdef double* held = dual.slope
    cdef const double* size = dual.size
    cdef const double* side = dual.side
    cdef Py_ssize_t j, c
    for j in range(cloud.stride):
        held[j] = size[j] * 0.5 * (side[j] + fabs(side[j]))
    cdef int count = 0
    for j in range(cloud.stride):
        count += <int>side[j] > 0
    for c in range(cloud.dim):
        column = cloud.x + c * cloud.stride
        dual.balance[c] = -dual.worker.vectors.dot(held, column, cloud.stride)
        dual.roundoff[c] = count * TYPICAL_ROUNDOFF + cloud.rel_roundoff * (
            dual.worker.vectors.absolute_dot(held, column, cloud.stride)
        )


cdef inline void set_side(Dual* dual, int j, int side) noexcept nogil:
    """Move point j to a bound or into the basis, and update `balance`."""
    cdef const Cloud* cloud = dual.cloud
    cdef double part, change = dual.size[j] * ((side > 0) - (dual.side[j] > 0))
    cdef int c
    dual.side[j] = side
    for c in range(cloud.dim):
        part = change * cloud.x[c * cloud.stride + j]
        dual.balance[c] -= part
        dual.roundoff[c] += TYPICAL_ROUNDOFF + cloud.rel_roundoff * fabs(part)


cdef double* express(Dual* dual, int j) noexcept nogil:
    """Return (5, d): point j, its coefficients, each followed by its roundoff, and a total."""
    cdef const Cloud* cloud = dual.cloud
    cdef double* out = dual.spare
    cdef int c, d = cloud.dim
    for c in range(d):
        out[c] = cloud.x[c * cloud.stride + j]
        out[d + c] = out[4 * d + c] = cloud.abs_roundoff[j] + cloud.rel_roundoff * fabs(out[c])
    solve(&dual.basis, out, out + 4 * d, out + 2 * d, out + 3 * d)
    return out


cdef double excess(const Dual* dual, int place) noexcept nogil:
    """Return how far a member's weight is above its bounds or, if negative, below."""
    cdef int j = dual.basis.members[place]
    cdef double weight = dual.weights[place]
    return weight if weight < 0 or j == ARTIFICIAL else max(weight - dual.size[j], 0)


cdef double squared_length(const Dual* dual, const double* edge) noexcept nogil:
    """Return the typical square of a point's product with an edge."""
    cdef Py_ssize_t c, d = dual.basis.m
    cdef double square = 0
    for c in range(d):
        square += edge[c] * dot(dual.scatter + c * d, edge, d)
    return fabs(square) + 1e-300


cdef int steepest_edge(Dual* dual, const char* barred) noexcept nogil:
    """Find the weights, and return the place of the one to mend; -1 if all are feasible."""
    cdef Py_ssize_t d = dual.basis.m
    cdef int place, best = -1
    cdef double steepness, steepest = 0
    memcpy(dual.spare, dual.roundoff, d * sizeof(double))
    solve(&dual.basis, dual.balance, dual.spare, dual.weights, dual.solved_roundoff)
    for place in range(d):
        steepness = fabs(excess(dual, place))
        if steepness > dual.solved_roundoff[place] and not barred[place]:
            steepness /= sqrt(squared_length(dual, dual.basis.inverse + place * d))
            if best < 0 or steepness > steepest:
                best, steepest = place, steepness
    return best


cdef int list_breaks(Dual* dual, double reach, double* weight) noexcept nogil:
    """List the breaks within a step of this length, and add up their weight."""
    cdef int j, count = 0
    cdef double rate, total = 0
    cdef Break* breaks = dual.breaks
    cdef const double* slope = dual.slope
    for j in dual.found[:dual.worker.vectors.find_crossing(
        dual.found, dual.reduced, slope, dual.side, reach, dual.cloud.stride
    )]:
        rate = max(dual.side[j] * slope[j], 0) * dual.size[j]
        breaks[count].step = dual.reduced[j] / slope[j]
        breaks[count].weight = rate
        breaks[count].point = j
        total += rate
        count += rate > 0
    weight[0] = total
    return count


cdef int lowest_break(Dual* dual, double need) noexcept nogil:
    """Order the breaks up to the edge's lowest point, and return its place; -1 if none.

    The last edge tells about how far off that is, so most breaks need no look.
    """
    cdef double weight, square = squared_length(dual, dual.edge)
    cdef double reach = (1.3 * need + 8 * sqrt(square)) / (dual.density * square)
    cdef int attempt, count = list_breaks(dual, reach, &weight)
    for attempt in range(2):
        if weight < need:
            reach = 4 * reach if attempt == 0 else INFINITY
            count = list_breaks(dual, reach, &weight)
    cdef int place = min(select_break(dual.breaks, count, need), count - 1)
    if reach == INFINITY and place >= 0:
        reach, weight = dual.breaks[place].step, need
    dual.density = weight / (reach * square) if reach > 0 else 0
    return place


cdef void advance(Dual* dual, double step, int passed) noexcept nogil:
    """Move along the edge, past its first breaks."""
    cdef int i, j
    cdef Py_ssize_t stride = dual.cloud.stride
    dual.worker.vectors.eliminate(dual.reduced, dual.reduced, dual.slope, step, stride)
    if passed > stride // 8:
        for i in range(passed):
            dual.side[dual.breaks[i].point] *= -1
        sum_afresh(dual)
        return
    for i in range(passed):
        j = dual.breaks[i].point
        set_side(dual, j, -<int>dual.side[j])


cdef int descend(Dual* dual) except -1 nogil:
    """Get near the minimum along whitened gradients, so that the edges pass few points."""
    cdef const Cloud* cloud = dual.cloud
    cdef Py_ssize_t c, d = cloud.dim
    cdef int lowest
    cdef double step, need, length
    cdef double* metric = take_doubles(dual.worker, d * d)
    if not invert(d, dual.scatter, metric, dual.basis.spare):
        return 0
    for _ in range(DESCENTS):
        length = 0
        for c in range(d):
            dual.edge[c] = -dot(metric + c * d, dual.balance, d)
            length += fabs(dual.edge[c])
        need = -dot(dual.edge, dual.balance, d)
        if need <= 1e3 * absolute_dot(dual.edge, dual.roundoff, d):
            break
        dual.worker.vectors.combine(dual.slope, cloud.x, dual.edge, d, cloud.stride)
        spend(dual.worker, cloud.stride * (d + 8))
        lowest = lowest_break(dual, need * (1 - 1e-6))
        step = dual.breaks[max(lowest, 0)].step
        if lowest < 0 or not step * length < 1e4:  # large prices would cost digits
            break
        advance(dual, step, lowest)
        for c in range(d):
            dual.start[c] += step * dual.edge[c]
        if lowest < 4 * d:
            break
    return 0


cdef int follow_edge(Dual* dual, int place) except -1 nogil:
    """Take one step, on which this member leaves; return 0 if only ties lie that way."""
    cdef const Cloud* cloud = dual.cloud
    cdef int lowest, entering, d = cloud.dim, leaving = dual.basis.members[place]
    cdef int side = 1 if excess(dual, place) > 0 else -1
    cdef double need = fabs(excess(dual, place)) - dual.solved_roundoff[place]
    cdef double* point
    memset(dual.spare, 0, d * sizeof(double))
    dual.spare[place] = -side
    solve_transposed(&dual.basis, dual.spare, dual.edge)
    dual.worker.vectors.combine(dual.slope, cloud.x, dual.edge, d, cloud.stride)
    while True:
        spend(dual.worker, cloud.stride * (d + 8) // 4 + <Py_ssize_t>d * d * (d + 15))
        lowest = lowest_break(dual, need) if need > 0 else -1
        if lowest < 0:
            return 0
        entering = dual.breaks[lowest].point
        point = express(dual, entering)
        if fabs(point[2 * d + place]) > point[3 * d + place]:
            break
        need -= dual.breaks[lowest].weight
        dual.slope[entering] = 0

    cdef double step = dual.breaks[lowest].step
    advance(dual, step, lowest)
    set_side(dual, entering, 0)
    if leaving != ARTIFICIAL:
        set_side(dual, leaving, side)
        dual.reduced[leaving] = side * step
    replace(&dual.basis, place, entering, point, point + d, point + 2 * d)
    return 1


cdef int price_afresh(Dual* dual) except -1 nogil:
    """Recompute the reduced costs, and flip the points that are clearly on the wrong side."""
    cdef const Cloud* cloud = dual.cloud
    cdef int j, place, d = cloud.dim
    for place in range(d):
        j = dual.basis.members[place]
        dual.spare[place] = dual.start[place] if j == ARTIFICIAL else cost(dual, j)
    solve_transposed(&dual.basis, dual.spare, dual.edge)
    dual.worker.vectors.combine(dual.slope, cloud.x, dual.edge, d, cloud.stride)
    for j in range(cloud.n):
        dual.reduced[j] = cost(dual, j) - dual.slope[j]
        if dual.side[j] * dual.reduced[j] < 0:
            spend(dual.worker, 5 * <Py_ssize_t>d * d)
            if fabs(dual.reduced[j]) > absolute_dot(dual.edge, express(dual, j) + 4 * d, d):
                dual.side[j] = -dual.side[j]
            else:
                dual.reduced[j] = 0
    return 0


cdef double total(const Dual* dual) noexcept nogil:
    """Return sum(mu) at the present solution."""
    cdef int j, place, count = 0
    cdef double parts = 0
    for j in range(dual.cloud.n):
        count += dual.side[j] > 0
    for place in range(dual.basis.m):
        j = dual.basis.members[place]
        if j != ARTIFICIAL and dual.weights[place] > dual.solved_roundoff[place]:
            if dual.weights[place] >= dual.size[j] - dual.solved_roundoff[place]:
                count += 1
            else:
                parts += dual.weights[place] / dual.size[j]
    return count + parts


cdef double dual_simplex(Worker* worker, Cloud* cloud) except -1 nogil:
    """Return n times the zonoid depth of the origin."""
    cdef Dual dual
    cdef int place, steps, refreshes, d = cloud.dim
    cdef char* barred = <char*>memset(take(worker, d), 0, d)
    begin(worker, cloud, &dual)
    sum_afresh(&dual)
    if cloud.n > 20 * d:
        descend(&dual)
    for refreshes in range(MOST_REFRESHES):  # an optimum must hold with fresh sums
        steps = 0
        while steps < 1000 + 100 * d:
            place = steepest_edge(&dual, barred)
            if place < 0:
                break
            if follow_edge(&dual, place):
                steps += 1
                memset(barred, 0, d)
            else:
                barred[place] = True
        if steps == 0 and refreshes > 0:
            return total(&dual)
        memset(barred, 0, d)
        price_afresh(&dual)
        sum_afresh(&dual)
    return give_up()
