from depthlib._core.worker cimport Worker


cdef enum:
    WEDGES = 32  # in half a turn
    BLOCK = 16   # neighbouring points that are kept or ruled out together


cdef struct Arc:  # the turning line's positions that may give the least count
    int first        # wedge
    int end          # past WEDGES if the arc wraps round
    int* blocks      # those whose points the line may meet there; NULL for all points
    int n_members    # the points in them
    int left         # how many of the others stay on its left
    const int* rows  # the row of each point in block order


cdef class Screen:
    cdef int n, cells
    cdef int[::1] rows
    cdef float[:, ::1] boxes  # NaN for a block with a point too far out to be sure of
    cdef double[WEDGES + 1] normal_x, normal_y
    cdef int[:, :, ::1] below

    cdef void count(self, const double[:, ::1] points, int start, int end) noexcept nogil
    cdef void accumulate(self) noexcept nogil
    cdef unsigned open_wedges(self, double x, double y, double slack) noexcept nogil
    cdef int narrow(
        self, Worker* worker, double x, double y, double roundoff, Arc* arc
    ) except -1 nogil


cdef inline int row_of(const Arc* arc, int member) noexcept nogil:
    if arc.blocks == NULL:
        return member
    return arc.rows[arc.blocks[<unsigned>member // BLOCK] * BLOCK + <unsigned>member % BLOCK]
