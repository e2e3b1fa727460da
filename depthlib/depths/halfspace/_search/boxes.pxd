from depthlib.depths.halfspace._search.frame cimport Frame
from depthlib.depths.halfspace._search.state cimport Search


cdef int search_boxes(Search* search, const Frame* frame) except -1 nogil
