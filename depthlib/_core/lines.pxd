from libc.math cimport copysign

from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef struct Line:  # the line through the origin and a point
    double order   # rises as the line turns anticlockwise from the x axis
    int point
    int count      # the points left of the line, just after it has passed this one


cdef int sort_lines(
    Worker* worker, const Cloud* cloud, Line* lines, int count
) except -1 nogil
cdef int sweep(
    Worker* worker, const Cloud* cloud, const int* members, int count, Line* lines
) except -1 nogil
cdef int is_gap(
    Worker* worker, const Cloud* cloud, int i, int j, bint wraps
) except -1 nogil


cdef inline Line line_through(const Cloud* cloud, int j) noexcept nogil:
    """Return the line of point j, with the change of count as the line passes it."""
    cdef double x = cloud.x[j], y = cloud.x[cloud.stride + j] + 0.0  # no negative zero
    # Unlike an angle, a slope keeps its relative precision near both axes.
    return Line(-x / y, j, -<int>copysign(1, y))


cdef inline int gap_after(
    Worker* worker, const Cloud* cloud, const Line* lines, int count, int i
) except -1 nogil:
    """Say whether there is room between sorted line i and the next."""
    cdef bint wraps = i + 1 == count
    return is_gap(worker, cloud, lines[i].point, lines[0 if wraps else i + 1].point, wraps)
