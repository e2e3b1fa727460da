from depthlib.halfspace._frame cimport Frame
from depthlib.halfspace._state cimport Search


cdef int search_boxes(Search* search, const Frame* frame) except -1 nogil
