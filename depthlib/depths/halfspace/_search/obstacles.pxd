from depthlib.depths.halfspace._search.state cimport Search


cdef int pack_obstacles(Search* search, int most) except -1 nogil
cdef int search_obstacles(Search* search) except -1 nogil
