from depthlib.depths.halfspace._search.state cimport Search


cdef int exchange(Search* search, double steps, int turn) except -1 nogil
