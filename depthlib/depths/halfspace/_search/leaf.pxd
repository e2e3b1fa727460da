from libc.stdint cimport uint64_t

from depthlib.depths.halfspace._search.frame cimport Frame
from depthlib.depths.halfspace._search.state cimport Search


cdef enum:
    REMEMBERED = 1024

cdef struct Box:  # directions of the frame whose coordinate `face` is 1
    Search* search
    const Frame* frame
    int face
    double* centre
    double* half_width
    double slack     # the sure counts hold this far beyond the box
    int inside       # the weight surely inside every halfspace of the box
    int outside      # and surely outside
    uint64_t* seen   # hashes of tied hyperplanes that are done; all 0 at first


cdef int solve_box(
    Box* box, const int* undecided, int count, double most_steps, double* cost
) except -1 nogil
