from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef int find_face(
    Worker* worker, Cloud* cloud, int* obstacle, double* shares, int size, int* columns,
    Cloud* face,
) except -1 nogil
