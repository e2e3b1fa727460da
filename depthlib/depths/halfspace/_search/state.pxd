from libc.stdint cimport int64_t

from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker


cdef struct Search:  # one thread's search for the direction with the least count
    Worker* worker
    Cloud* cloud  # it spans its space, and has no point at the origin
    int lower  # proven
    int upper  # the count of `direction`
    double* direction
    int target  # only counts below this are sought; it is at most `upper`
    bint gross_outliers  # whether outliers may leave gaps too thin for a linear program
    int64_t* shared  # the least count of all threads on this point, or NULL
    int offset  # what `shared` counts beyond the cloud
    int (*solve)(Search* search) except -1 nogil  # for the ties within a hyperplane


cdef int begin(Search* search, Worker* worker, Cloud* cloud, int cutoff) except -1 nogil
cdef int total_weight(const Cloud* cloud) noexcept nogil
cdef int count_inside(
    Worker* worker, const Cloud* cloud, const double* direction, char* outside
) except -1 nogil
cdef int offer(Search* search, const double* direction) except -1 nogil
cdef int offer_to_miss(Search* search, char* role) except -1 nogil
cdef int offer_opposite_of_mean(Search* search) except -1 nogil
cdef bint take_task(Search* search, int64_t task) noexcept nogil


cdef inline bint settled(const Search* search) noexcept nogil:
    return search.target <= search.lower
