from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef double share_on_line(const Cloud* cloud, int n) noexcept nogil
cdef double share_in_plane(Worker* worker, const Cloud* cloud, int n) except -1 nogil
