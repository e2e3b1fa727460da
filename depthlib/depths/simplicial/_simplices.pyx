"""Enumerate the closed simplices of d + 1 points that hold the origin, in O(n^(d+1)).

Given its first d corners, a simplex holds the origin when the last has no positive
coefficient in their basis. Where rounding leaves that in doubt, or the corners are not a
basis, a linear program decides under the rule for ties.
"""

from libc.math cimport fabs, pow
from libc.string cimport memset

from depthlib._core._lp.basis cimport invert
from depthlib._core.cloud cimport select
from depthlib._core._lp.separation cimport WANTED, separate
from depthlib._core.worker cimport Mark, spend, take, take_doubles, take_ints


# Rounding may move the coefficients of a trusted basis by up to this.
cdef double LOOSEST_BASIS = 1e-4

cdef struct Enumeration:
    Worker* worker
    const Cloud* cloud
    int* corners
    double* columns      # (d, d): the first d corners
    double* inverse
    double* spare
    double* largest      # for each last corner, its largest coefficient
    double* row
    double max_roundoff  # the largest of any point


cdef int surrounds(Worker* worker, const Cloud* cloud) except -1 nogil:
    """Say whether the origin is in the cloud's closed hull."""
    cdef Mark mark = worker.top
    cdef int obstacle = separate(
        worker, cloud, <char*>memset(take(worker, cloud.n), WANTED, cloud.n),
        take_doubles(worker, cloud.dim), take_ints(worker, cloud.dim + 1),
    )
    worker.top = mark
    return obstacle > 0


cdef int holds_origin(Enumeration* state, int size) except -1 nogil:
    """Say whether the hull of the first `size` corners holds the origin."""
    cdef Mark mark = state.worker.top
    cdef Cloud simplex
    select(state.worker, state.cloud, state.corners, size, NULL, state.cloud.dim, &simplex)
    cdef int verdict = surrounds(state.worker, &simplex)
    state.worker.top = mark
    return verdict


cdef int64_t count_last_corners(Enumeration* state, int first) except -1 nogil:
    """Count the points from `first` on that close the d corners about the origin."""
    cdef const Cloud* cloud = state.cloud
    cdef Py_ssize_t i, j, n = cloud.n, d = cloud.dim
    cdef double gain = 0, roundoff = 1e300
    cdef double* largest = state.largest
    cdef double* row = state.row
    cdef int64_t count = 0
    spend(state.worker, 50 + d * d * (d + cloud.stride // 4))
    if invert(d, state.columns, state.inverse, state.spare):
        for i in range(d * d):
            gain += fabs(state.inverse[i])
        roundoff = 2 * gain * (1 + gain) * state.max_roundoff
    if roundoff < LOOSEST_BASIS * gain:
        for i in range(d):
            state.worker.vectors.combine(row, cloud.x, state.inverse + i * d, d, cloud.stride)
            for j in range(first, n):
                largest[j] = row[j] if i == 0 else max(largest[j], row[j])
    elif holds_origin(state, d):
        return n - first
    else:
        memset(largest, 0, n * sizeof(double))
    for j in range(first, n):
        count += largest[j] < -roundoff
        if fabs(largest[j]) <= roundoff:
            state.corners[d] = j
            count += holds_origin(state, d + 1)
    return count


cdef int64_t extend(Enumeration* state, int chosen, int first) except -1 nogil:
    """Count the simplices that go on from the `chosen` corners with points from `first` on."""
    cdef const Cloud* cloud = state.cloud
    cdef Py_ssize_t j, c, d = cloud.dim
    cdef int64_t count = 0
    if chosen == d:
        return count_last_corners(state, first)
    for j in range(first, cloud.n - d + chosen):
        if chosen == 0:
            state.worker.fraction = 1 - pow(1 - <double>j / cloud.n, d)
        state.corners[chosen] = j
        for c in range(d):
            state.columns[chosen * d + c] = cloud.x[c * cloud.stride + j]
        count += extend(state, chosen + 1, j + 1)
    return count


cdef int64_t count_simplices(Worker* worker, const Cloud* cloud) except -1 nogil:
    """Return the number of the cloud's closed simplices that hold the origin."""
    cdef Py_ssize_t j, d = cloud.dim
    cdef Enumeration state = Enumeration(
        worker, cloud, take_ints(worker, d + 1), take_doubles(worker, d * d),
        take_doubles(worker, d * d), take_doubles(worker, d * d),
        take_doubles(worker, cloud.stride), take_doubles(worker, cloud.stride), 0,
    )
    for j in range(cloud.n):
        state.max_roundoff = max(state.max_roundoff, cloud.max_roundoff[j])
    return extend(&state, 0, 0)
