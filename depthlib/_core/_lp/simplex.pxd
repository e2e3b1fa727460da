from depthlib._core._lp.basis cimport Basis
from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef struct Simplex:
    Basis basis
    double* costs         # of the members
    double* values        # their weights
    double* nudge         # an infinitesimal addition to them, which prevents cycling
    double* prices        # the simplex multipliers
    double* column        # the candidate that `enter` takes, ending in 1
    double* roundoff      # the roundoff of its entries
    double* coefficients  # the candidate in the basis
    double* solved_roundoff
    double* spare


cdef void load_point(Simplex* simplex, const Cloud* cloud, int j, double size) noexcept nogil
cdef int phase_one(Worker* worker, const Cloud* cloud, Simplex* simplex) except -1 nogil
cdef int begin_phase_two(Simplex* simplex) except -1 nogil
cdef int enter(Worker* worker, Simplex* simplex, int member, double cost) except -1 nogil
