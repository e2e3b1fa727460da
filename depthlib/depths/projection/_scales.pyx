"""The median of a projection, and its scale on each side."""

from libc.math cimport exp, fabs, sqrt
from libc.string cimport memcpy

from depthlib._core.selection cimport median_of, sort_values
from depthlib._core.worker cimport Mark, take_doubles
from depthlib.depths.projection._medcouple cimport medcouple


cdef inline double middle_of(const double* ordered, Py_ssize_t n) noexcept nogil:
    return (ordered[(n - 1) // 2] + ordered[n // 2]) / 2


cdef int adjusted_scales(
    Worker* worker, const double* ordered, Py_ssize_t n, Spread* out
) except -1 nogil:
    """Reach to the whiskers of the adjusted boxplot (Hubert and Van der Veeken 2008)."""
    cdef Py_ssize_t low = 0, high = n - 1, half = (n + 1) // 2
    cdef double skew, first = middle_of(ordered, half)  # Tukey's hinges
    cdef double third = middle_of(ordered + n - half, half), width = 1.5 * (third - first)
    medcouple(worker, ordered, n, out.median, &skew)
    width *= 1 + 1e-12  # a value on a fence is within it
    while ordered[low] < first - width * exp((-4 if skew >= 0 else -3) * skew):
        low += 1
    while ordered[high] > third + width * exp((3 if skew >= 0 else 4) * skew):
        high -= 1
    out.below, out.above = out.median - ordered[low], ordered[high] - out.median
    return 0


cdef double one_step_scale(const double* side, Py_ssize_t half, double median) noexcept nogil:
    """Return the scale of one sorted side (Rousseeuw, Raymaekers and Hubert 2018)."""
    cdef double total = 0, first = 1.4826 * fabs(middle_of(side, half) - median)
    cdef Py_ssize_t j
    if first == 0:
        return 0
    for j in range(half):
        total += min(fabs(side[j] - median) / (2.1 * first), 1) ** 2
    return first * sqrt(2 * 1.54 * 1.54 * total / half)


cdef int measure_spread(
    Worker* worker, const double* values, Py_ssize_t n, Scale scale, Spread* out
) except -1 nogil:
    """Fill in `out` for n values."""
    cdef Mark mark = worker.top
    cdef double* spare = take_doubles(worker, n)
    cdef double median
    cdef Py_ssize_t j, half = max(n // 2, 1)
    if scale == MAD:
        median_of(worker, values, n, &out.median)
        median = out.median
        for j in range(n):
            spare[j] = fabs(values[j] - median)
        median_of(worker, spare, n, &out.below)
        out.above = out.below
    else:
        sort_values(worker, <double*>memcpy(spare, values, n * sizeof(double)), n)
        out.median = middle_of(spare, n)
        if scale == ADJUSTED:
            adjusted_scales(worker, spare, n, out)
        else:
            out.below = one_step_scale(spare, half, out.median)
            out.above = one_step_scale(spare + n - half, half, out.median)
    worker.top = mark
    return 0
