from libc.math cimport fabs, sqrt


cdef inline double dot(const double* a, const double* b, int d) noexcept nogil:
    cdef double total = 0
    cdef int c
    for c in range(d):
        total += a[c] * b[c]
    return total


cdef inline void take_out(double* vector, const double* unit, int d) noexcept nogil:
    """Remove a vector's part along a unit vector."""
    cdef double along = dot(vector, unit, d)
    cdef int c
    for c in range(d):
        vector[c] -= along * unit[c]


cdef inline int normal_to(
    double* vectors, double* roundoffs, int count, int d, double* normal, double* error
) noexcept nogil:
    """Return the rank of some vectors. If it is d - 1, set their unit normal and its error.

    The searches over boxes of directions end by this. Their optimum is normal to d - 1 of a
    box's open vectors, so a box whose vectors have that rank holds one candidate at most.
    Both arrays are overwritten. A residual within its roundoff counts as zero.
    """
    cdef int i, c, clearest, rank = 0
    cdef double length, clearness, along
    cdef double* unit
    error[0] = 0
    while rank < min(count, d):
        clearest, clearness = -1, 1
        for i in range(rank, count):
            length = dot(vectors + i * d, vectors + i * d, d) / (roundoffs[i] * roundoffs[i])
            if length > clearness:
                clearest, clearness = i, length
        if clearest < 0:
            break
        unit = vectors + rank * d
        for c in range(d):
            unit[c], vectors[clearest * d + c] = vectors[clearest * d + c], unit[c]
        roundoffs[clearest] = roundoffs[rank]
        for i in range(rank):  # A second pass makes the basis orthogonal to the last digit.
            take_out(unit, vectors + i * d, d)
        length = sqrt(dot(unit, unit, d))
        for c in range(d):
            unit[c] /= length
        rank += 1
        error[0] += 1 / sqrt(clearness)
        for i in range(rank, count):
            along = dot(vectors + i * d, unit, d)
            roundoffs[i] += fabs(along) / sqrt(clearness)
            for c in range(d):
                vectors[i * d + c] -= along * unit[c]
    if rank == d - 1:
        complete_basis(vectors, d, normal)
    return rank


cdef inline void complete_basis(const double* basis, int d, double* normal) noexcept nogil:
    """Set the normal of d - 1 orthonormal vectors, from the axis that they cover least."""
    cdef int i, c, axis = 0
    cdef double covered, least = 2
    for c in range(d):
        covered = 0
        for i in range(d - 1):
            covered += basis[i * d + c] * basis[i * d + c]
        if covered < least:
            axis, least = c, covered
    for c in range(d):
        normal[c] = (c == axis) / sqrt(1 - least)
    for i in range(d - 1):
        take_out(normal, basis + i * d, d)


cdef inline bint place_in_box(
    double* direction, double error, const double* centre, const double* half, int d
) noexcept nogil:
    """Scale a unit direction to a box's face of the cube, and say whether it may be in the box.

    The box has the centre 1 and the half-width 0 on the axis of its face.
    """
    cdef int c, face = 0
    for c in range(d):
        if half[c] == 0:
            face = c
    cdef double height = direction[face]
    if fabs(height) < 0.5 / sqrt(d):
        return False
    for c in range(d):
        direction[c] /= height
        if fabs(direction[c] - centre[c]) > half[c] + 4 * d * error:
            return False
    return True


cdef inline int widest_axis(const double* half, int d) noexcept nogil:
    cdef int c, axis = 0
    for c in range(d):
        if half[c] > half[axis]:
            axis = c
    return axis
