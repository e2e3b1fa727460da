from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker
from depthlib.depths.halfspace._search.state cimport Search


cdef enum Strategy:
    FASTEST = 0
    BOXES = 1      # FASTEST picks one of these two; tests force each
    OBSTACLES = 2

cdef struct Problem:  # a centred cloud, merged, and reduced to a face or its span
    Search search
    Cloud merged
    Cloud spanning
    int* columns  # those of the centred cloud that `search` works on; NULL for all
    int pairs
    bint in_face  # whether `search` leaves out points that a tilt of its direction misses


cdef int set_up_problem(Worker* worker, Cloud* centred, Problem* problem) except -1 nogil
cdef int simplify(Problem* problem) except -1 nogil
cdef int solve_within(
    Search* search, Strategy strategy, double most_steps, double* steps
) except -1 nogil
cdef int tighten(Search* search) except -1 nogil
cdef int attaining_direction(
    Problem* problem, Cloud* centred, double* direction
) except -1 nogil
