from depthlib._core.worker cimport Worker


cdef enum:
    ARTIFICIAL = -1

cdef struct Basis:
    int m
    int* members       # what each column stands for
    double* columns    # (m, m), one after the other
    double* roundoffs  # the roundoff of each of their entries
    double* inverse    # (m, m): row i is normal to every column but i
    double* spare      # (m + 2, m)
    int age            # updates since the inverse was computed


cdef int begin_basis(Worker* worker, Basis* basis, int m) except -1 nogil
cdef bint invert(int m, const double* columns, double* inverse, double* spare) noexcept nogil
cdef void solve(
    Basis* basis, const double* column, double* roundoff, double* out, double* solved_roundoff
) noexcept nogil
cdef void solve_transposed(Basis* basis, const double* costs, double* out) noexcept nogil
cdef int replace(
    Basis* basis, int place, int member, const double* column, const double* roundoff,
    const double* coefficients,
) except -1 nogil
cdef int give_up() except -1 nogil


cdef inline double dot(const double* a, const double* b, int m) noexcept nogil:
    cdef double total = 0
    cdef int c
    for c in range(m):
        total += a[c] * b[c]
    return total


cdef inline double absolute_dot(const double* a, const double* b, int m) noexcept nogil:
    cdef double total = 0
    cdef int c
    for c in range(m):
        total += abs(a[c] * b[c])
    return total
