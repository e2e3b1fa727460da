"""The basis of a revised simplex method with few rows, under the rule for ties.

Each solution comes with its `solved_roundoff`: how far the roundoffs of the columns can move
it, to first order. A coefficient within its roundoff is a tie, and no pivot.
"""

from libc.math cimport fabs
from libc.string cimport memcpy, memset

from depthlib._core.worker cimport take_doubles, take_ints


cdef int begin_basis(Worker* worker, Basis* basis, int m) except -1 nogil:
    """Start from the unit vectors, which are artificial."""
    cdef Py_ssize_t i, cells = <Py_ssize_t>m * m
    cdef double* memory = take_doubles(worker, 4 * cells + 2 * m)
    memset(memory, 0, 3 * cells * sizeof(double))
    basis[0] = Basis(
        m, take_ints(worker, m), memory, memory + cells, memory + 2 * cells,
        memory + 3 * cells, 0,
    )
    for i in range(m):
        basis.members[i] = ARTIFICIAL
        basis.columns[i * m + i] = basis.inverse[i * m + i] = 1
    return 0


cdef inline void add_multiple(
    double* row, const double* other, double factor, int m
) noexcept nogil:
    """Add `factor` times `other` to `row`, both of length m."""
    cdef int c
    for c in range(m):
        row[c] += factor * other[c]


cdef bint invert(int m, const double* columns, double* inverse, double* spare) noexcept nogil:
    """Invert by Gauss-Jordan elimination with row pivoting; say whether that worked."""
    cdef Py_ssize_t i, row, c, best
    cdef double factor
    for row in range(m):
        for c in range(m):
            spare[row * m + c] = columns[c * m + row]
            inverse[row * m + c] = row == c
    for i in range(m):
        best = i
        for row in range(i + 1, m):
            if fabs(spare[row * m + i]) > fabs(spare[best * m + i]):
                best = row
        if not fabs(spare[best * m + i]) > 1e-280:
            return False
        factor = 1 / spare[best * m + i]
        for c in range(m):
            spare[best * m + c], spare[i * m + c] = (
                spare[i * m + c], factor * spare[best * m + c]
            )
            inverse[best * m + c], inverse[i * m + c] = (
                inverse[i * m + c], factor * inverse[best * m + c]
            )
        for row in range(m):
            factor = -spare[row * m + i]
            if row != i and factor != 0:
                add_multiple(spare + row * m + i, spare + i * m + i, factor, m - i)
                add_multiple(inverse + row * m, inverse + i * m, factor, m)
    return True


cdef void solve(
    Basis* basis, const double* column, double* roundoff, double* out, double* solved_roundoff
) noexcept nogil:
    """Express a column in the basis. Its `roundoff` grows by that of the members it needs."""
    cdef Py_ssize_t i, m = basis.m
    cdef double* residual = <double*>memcpy(basis.spare, column, m * sizeof(double))
    for i in range(m):
        out[i] = dot(basis.inverse + i * m, column, m)
        add_multiple(residual, basis.columns + i * m, -out[i], m)
    for i in range(m):  # one refinement makes the error componentwise small
        out[i] += dot(basis.inverse + i * m, residual, m)
        add_multiple(roundoff, basis.roundoffs + i * m, fabs(out[i]), m)
    for i in range(m):
        roundoff[i] += 1e-15 * fabs(residual[i])
    for i in range(m):
        solved_roundoff[i] = absolute_dot(basis.inverse + i * m, roundoff, m)


cdef void solve_transposed(Basis* basis, const double* costs, double* out) noexcept nogil:
    """Find the vector whose products with the columns are `costs`."""
    cdef Py_ssize_t i, m = basis.m
    cdef double* residual = <double*>memcpy(basis.spare, costs, m * sizeof(double))
    memset(out, 0, m * sizeof(double))
    for _ in range(2):
        for i in range(m):
            if residual[i] != 0:
                add_multiple(out, basis.inverse + i * m, residual[i], m)
        for i in range(m):
            residual[i] = costs[i] - dot(basis.columns + i * m, out, m)


cdef int replace(
    Basis* basis, int place, int member, const double* column, const double* roundoff,
    const double* coefficients,
) except -1 nogil:
    """Exchange one column for another, which `solve` has given these coefficients."""
    cdef Py_ssize_t i, m = basis.m
    cdef double* row = basis.inverse + place * m
    basis.members[place] = member
    memcpy(basis.columns + place * m, column, m * sizeof(double))
    memcpy(basis.roundoffs + place * m, roundoff, m * sizeof(double))
    basis.age += 1
    if basis.age > m // 8:  # so that inverting costs about as much as the rest of a step
        if not invert(m, basis.columns, basis.inverse, basis.spare):
            give_up()
        basis.age = 0
        return 0
    for i in range(m):
        row[i] /= coefficients[place]
    for i in range(m):
        if i != place:
            add_multiple(basis.inverse + i * m, row, -coefficients[i], m)
    return 0


cdef int give_up() except -1 nogil:
    """Raise the error of a linear program that does not end."""
    with gil:
        raise ValueError(
            "A linear program did not settle, as the data has near-ties at the level of "
            "rounding or outliers that swamp the rest. Round the data to the digits that "
            "were measured, or drop its farthest rows."
        )
