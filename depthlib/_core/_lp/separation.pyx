"""Find a halfspace through the origin that misses given points, or prove there is none.

The shortest q with q.x >= 1 for all the points comes from the dual active-set method of
Goldfarb and Idnani; -q is then the halfspace's normal. Where no q exists, the method
ends on at most d + 1 points with the origin in their hull. We call them an obstacle:
every closed halfspace holds one of them.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, hypot, sqrt
from libc.string cimport memcpy, memset

from depthlib._core._lp.basis cimport dot
from depthlib._core.ties cimport roundoff_along
from depthlib._core.worker cimport Mark, spend, take_doubles


cdef struct ActiveSet:
    int d
    int size
    int* members
    double* multipliers
    double* basis         # (size, d): orthonormal rows that span the members
    double* triangle      # row i: member i in that basis, so it has i + 1 entries
    double* q
    # The point that is being added:
    double* coordinates   # in the basis
    double* coefficients  # in the members
    double* residual      # what the members do not span


cdef void decompose(ActiveSet* active, const double* point) noexcept nogil:
    """Set `coordinates`, `coefficients` and `residual` for a point of length d."""
    cdef Py_ssize_t d = active.d
    cdef int i, c
    cdef double part, before
    cdef double* residual = active.residual
    memcpy(residual, point, d * sizeof(double))
    memset(active.coordinates, 0, active.size * sizeof(double))
    for _ in range(3):  # cancellation spoils orthogonality, and a repeat restores it
        before = dot(residual, residual, d)
        for i in range(active.size):
            part = dot(active.basis + i * d, residual, d)
            active.coordinates[i] += part
            for c in range(d):
                residual[c] -= part * active.basis[i * d + c]
        if active.size == d or dot(residual, residual, d) > 0.01 * before:
            break
    memcpy(active.coefficients, active.coordinates, active.size * sizeof(double))
    for i in range(active.size - 1, -1, -1):
        part = active.coefficients[i] / active.triangle[i * d + i]
        active.coefficients[i] = part
        for c in range(i):
            active.coefficients[c] -= part * active.triangle[i * d + c]


cdef inline void rotate(double* a, double* b, double cosine, double sine) noexcept nogil:
    a[0], b[0] = cosine * a[0] + sine * b[0], cosine * b[0] - sine * a[0]


cdef void drop(ActiveSet* active, int leaving) noexcept nogil:
    """Remove a member, and restore the triangle by Givens rotations."""
    cdef Py_ssize_t d = active.d
    cdef int i, later, c
    cdef double length, cosine, sine
    cdef double* row
    active.size -= 1
    for i in range(leaving, active.size):
        active.members[i] = active.members[i + 1]
        active.multipliers[i] = active.multipliers[i + 1]
        row = active.triangle + i * d
        memcpy(row, row + d, (i + 2) * sizeof(double))
    for i in range(leaving, active.size):
        row = active.triangle + i * d
        length = sqrt(row[i] * row[i] + row[i + 1] * row[i + 1])
        if length < 1e-140:
            length = hypot(row[i], row[i + 1])
        cosine, sine = row[i] / length, row[i + 1] / length
        for later in range(i, active.size):
            row = active.triangle + later * d
            rotate(row + i, row + i + 1, cosine, sine)
        for c in range(d):
            rotate(active.basis + i * d + c, active.basis + (i + 1) * d + c, cosine, sine)


cdef double clear_residual(ActiveSet* active, const Cloud* cloud, int j) noexcept nogil:
    """Scale the residual to length 1 and return its length; 0 if rounding explains it."""
    cdef int i, c, d = active.d
    cdef double length, largest = 0, explained = cloud.max_roundoff[j]
    if active.size == d:
        return 0
    for c in range(d):
        largest = max(largest, fabs(active.residual[c]))
    if largest < 1e-280:
        return 0
    for c in range(d):
        active.residual[c] /= largest  # its square may underflow
    length = sqrt(dot(active.residual, active.residual, d))
    for c in range(d):
        active.residual[c] /= length
    length *= largest
    for i in range(active.size):
        explained += fabs(active.coefficients[i]) * cloud.max_roundoff[active.members[i]]
    if length > d * explained:
        return length
    explained = roundoff_along(cloud, j, active.residual)
    for i in range(active.size):
        explained += fabs(active.coefficients[i]) * roundoff_along(
            cloud, active.members[i], active.residual
        )
    return length if length > explained else 0


cdef bint add(
    ActiveSet* active, const Cloud* cloud, int j, const double* point, double level
) noexcept nogil:
    """Move q until q.point = level, dropping members on the way; say if that worked."""
    cdef Py_ssize_t d = active.d
    cdef int i, c, leaving
    cdef double length, step, distance = 0, multiplier = 0
    while True:
        decompose(active, point)
        length = clear_residual(active, cloud, j)
        step, leaving = INFINITY, -1
        if length > 0:
            distance = (level - dot(active.q, point, d)) / length
            step = min(distance / length, 1e300)
        for i in range(active.size):
            if active.coefficients[i] > 0 and (
                active.multipliers[i] < step * active.coefficients[i]
            ):
                step, leaving = active.multipliers[i] / active.coefficients[i], i
        if step == INFINITY:
            return False
        multiplier += step
        for i in range(active.size):
            active.multipliers[i] -= step * active.coefficients[i]
        if leaving >= 0:
            distance = step * length
        if length > 0:
            for c in range(d):
                active.q[c] += distance * active.residual[c]
        if leaving < 0:
            break
        drop(active, leaving)
    i = active.size
    active.size += 1
    active.members[i] = j
    active.multipliers[i] = multiplier
    memcpy(active.basis + i * d, active.residual, d * sizeof(double))
    memcpy(active.triangle + i * d, active.coordinates, i * sizeof(double))
    active.triangle[i * d + i] = length
    return True


cdef int worst_point(
    const Cloud* cloud, const char* role, const double* q, const double* products
) noexcept nogil:
    """Return the point that q serves worst, or -1 if it clears them all."""
    cdef int j, c, worst = -1, worst_required = -1
    cdef double slack, size = 0
    cdef double least = 0.5, least_required = 0.5  # any clear margin will do
    for c in range(cloud.dim):
        size += fabs(q[c])
    for j in range(cloud.n):
        if role[j] == IGNORED:
            continue
        slack = products[j]
        if size * cloud.max_roundoff[j] > 0.25:
            slack -= roundoff_along(cloud, j, q)
        if slack < least:
            least, worst = slack, j
        if role[j] == REQUIRED and slack < least_required:
            least_required, worst_required = slack, j
    return worst_required if worst_required >= 0 else worst


cdef int separate_with_shares(
    Worker* worker, const Cloud* cloud, const char* role, double* direction, int* obstacle,
    double* shares,
) except -1 nogil:
    """Return 0 and a direction that misses the points, or an obstacle and its size.

    `obstacle` needs room for dim + 1 points. Unless it is NULL, `shares` takes weights with
    which they balance at the origin.
    """
    cdef Mark mark = worker.top
    cdef Py_ssize_t d = cloud.dim, most = min(cloud.dim, cloud.n) + 1
    cdef int i, c, j = 0, size = 0
    cdef bint blocked = False
    cdef double level
    cdef double* products = take_doubles(worker, cloud.stride)
    cdef double* point = take_doubles(worker, 5 * d)
    cdef ActiveSet active = ActiveSet(
        d, 0, obstacle, point + d, take_doubles(worker, most * d),
        take_doubles(worker, most * d), direction, point + 2 * d, point + 3 * d,
        point + 4 * d,
    )
    memset(direction, 0, d * sizeof(double))
    # Only a gap about as thin as the rounding can use up these rounds. It is a tie.
    for _ in range(200 + 50 * most):
        spend(worker, 50 + (d + 4) * (cloud.stride // 4 + 4 * active.size))
        worker.vectors.combine(products, cloud.x, direction, d, cloud.stride)
        j = worst_point(cloud, role, direction, products)
        if j < 0:
            for c in range(d):
                direction[c] = -direction[c]
            worker.top = mark
            return 0
        for c in range(d):
            point[c] = cloud.x[c * cloud.stride + j]
        level = 1 + 1.5 * roundoff_along(cloud, j, direction)
        blocked = not add(&active, cloud, j, point, level)
        if blocked or not dot(direction, direction, d) < INFINITY:
            break
    for i in range(active.size):
        if active.members[i] != j and not (
            blocked
            and fabs(active.coefficients[i]) < min(cloud.abs_roundoff[j], 8 * DBL_EPSILON)
        ):
            obstacle[size] = active.members[i]
            if shares != NULL:
                shares[size] = fabs(active.coefficients[i])
            size += 1
    obstacle[size] = j
    if shares != NULL:
        shares[size] = 1
    worker.top = mark
    return size + 1
