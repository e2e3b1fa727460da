from depthlib._core.worker cimport Worker


cdef enum:
    WEDGES = 32  # in half a turn


cdef struct Arc:  # the turning line's positions that may give the least count
    int first     # wedge
    int end       # past WEDGES if the arc wraps round
    int* members  # the points that the line may meet there; NULL for all
    int n_members
    int left      # how many of the others stay on its left


cdef class Screen:
    cdef int n, cells
    cdef float[:, ::1] points  # NaN for those too far out to be sure of
    cdef double[WEDGES + 1] normal_x, normal_y
    cdef int[:, :, ::1] below

    cdef void tabulate(self) noexcept nogil
    cdef unsigned open_wedges(self, double x, double y, double margin) noexcept nogil
    cdef int narrow(
        self, Worker* worker, double x, double y, double blur, Arc* arc
    ) except -1 nogil
