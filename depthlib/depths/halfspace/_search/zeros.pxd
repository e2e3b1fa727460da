from libc.stdint cimport uint64_t

from depthlib.depths.halfspace._search.state cimport Search


cdef struct Flats:  # sets of many points that are all zero in the same columns
    int count
    int words           # in a set of points, which has a bit for each
    int fewest          # points in any flat
    uint64_t* members   # (count, words)
    int* zero_columns   # (count,): a bit for each column
    int* sizes          # (count,): the weight of the points
    int* depths         # (count,): the depth count within each, or -1 until it is needed


cdef int find_flats(Search* search, Flats* flats) except -1 nogil
cdef int holds_deep_flat(
    Search* search, Flats* flats, const uint64_t* points, int needed
) except -1 nogil
