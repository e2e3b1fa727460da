from depthlib.depths.halfspace._search.frame cimport Frame
from depthlib.depths.halfspace._search.state cimport Search


cdef int descend(Search* search, const Frame* frame, int first, int last) except -1 nogil
cdef double descent_steps(int n, int d) noexcept nogil
