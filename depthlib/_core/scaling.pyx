"""Scale columns by powers of two, and find their medians and spreads.

NumPy would take twenty calls for this, which cost a small sample more than its depths.
"""

import numpy as np

from libc.math cimport fabs, frexp, ldexp, rint
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset


# A column's largest value goes near 2**TOP. Differences cannot overflow there, and small
# spreads cannot underflow.
TOP = 400

cdef enum:
    # With more rows than this, a fixed sample gives the median and the spread.
    SAMPLE_SIZE = 2047
    # This many of its values are searched for near copies.
    COMPARED = 255

cdef double[::1] SAMPLE = np.sort(np.arange(1, SAMPLE_SIZE + 1) ** 2 * 0.6180339887498949 % 1)
cdef double MOST_EXACT_INTEGER = ldexp(1, 53)


cdef double lower_median(double* values, int count) noexcept nogil:
    """Select by three-way partitions, with no branch on the data."""
    cdef int i, less, more, rank = (count - 1) // 2
    cdef double pivot, value
    cdef double[SAMPLE_SIZE] greater
    while True:
        pivot, less, more = values[count // 2], 0, 0
        for i in range(count):
            value = values[i]
            values[less] = greater[more] = value
            less += value < pivot
            more += value > pivot
        if rank < less:
            count = less
        elif rank < count - more:
            return pivot
        else:
            rank, count = rank - (count - more), more
            for i in range(more):
                values[i] = greater[i]


cdef bint is_whole(const double* column, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        if column[j] != rint(column[j]):
            return False
    return True


cdef double largest_size(const double* column, Py_ssize_t n) noexcept nogil:
    cdef double[4] largest = [0, 0, 0, 0]  # four chains run side by side
    cdef Py_ssize_t j, k
    for j in range(0, n - 3, 4):
        for k in range(4):
            largest[k] = max(largest[k], fabs(column[j + k]))
    for j in range(n - n % 4, n):
        largest[0] = max(largest[0], fabs(column[j]))
    return max(largest[0], largest[1], largest[2], largest[3])


cdef bint has_near_copies(const double* deviations, int count, double spread) noexcept nogil:
    """Say whether two unequal deviations agree to about 1e-9 spreads, by hashing."""
    cdef unsigned char[512] holder  # 1 + the place of the last value in each slot, or 0
    cdef double other, factor = 0.7390851332151607e9 / spread  # no decimal is near an edge
    cdef uint64_t slot
    cdef int j
    memset(holder, 0, sizeof(holder))
    for j in range(min(count, COMPARED)):
        slot = <int64_t>(max(-1e18, min(deviations[j] * factor, 1e18)))
        slot = slot * 0x9E3779B97F4A7C15ULL >> 55
        if holder[slot]:
            other = deviations[holder[slot] - 1]
            if other != deviations[j] and fabs(other - deviations[j]) * factor < 2:
                return True
        holder[slot] = j + 1
    return False


def scale_data(const double[:, :] data):
    """Return the scaled columns as rows, the exponents, the facts, and the doubtful columns.

    The facts are four rows: the medians, spreads, units and, all zero, the seen roundoff. The
    spread of a doubtful column is zero or may be mere roundoff, or its values may show some.
    """
    cdef Py_ssize_t j, c, start, n = data.shape[0], d = data.shape[1]
    result = np.empty((d, n)), np.empty(d, np.intc), np.zeros((4, d)), []
    cdef double[:, ::1] values = result[0], facts = result[2]
    cdef int[::1] exponent = result[1]
    cdef int power, top = TOP, size = min(n, <Py_ssize_t>SAMPLE_SIZE)
    cdef double[SAMPLE_SIZE] sample, spare
    cdef double largest, first, second
    cdef double* column
    for start in range(0, n, 512):  # in blocks that stay in the cache
        for c in range(d):
            for j in range(start, min(start + 512, n)):
                values[c, j] = data[j, c]
    for c in range(d):
        column = &values[c, 0]
        largest = largest_size(column, n)
        frexp(largest, &power)
        exponent[c] = power = top - power
        facts[2, c] = ldexp(largest < MOST_EXACT_INTEGER and is_whole(column, n), power)
        first, second = ldexp(1, power // 2), ldexp(1, power - power // 2)  # lest one overflow
        for j in range(n):
            column[j] = column[j] * first * second
        for j in range(size):
            sample[j] = spare[j] = column[j if size == n else <Py_ssize_t>(SAMPLE[j] * n)]
        facts[0, c] = lower_median(spare, size)
        for j in range(size):
            sample[j] -= facts[0, c]
            spare[j] = fabs(sample[j])
        facts[1, c] = lower_median(spare, size)
        if facts[1, c] <= 1e-9 * (largest * first * second) or (
            facts[2, c] == 0 and has_near_copies(sample, size, facts[1, c])
        ):
            result[3].append(c)
    return result


def scale_points(const double[:, :] points, const int[::1] exponent):
    """Return points in the same units. One that would overflow stays outside the hull."""
    result = np.empty((points.shape[0], exponent.shape[0]))
    cdef double[:, ::1] scaled = result
    cdef double first, second, limit = ldexp(1, TOP + 60)
    cdef Py_ssize_t i, c
    if points.shape[1] != exponent.shape[0]:
        raise ValueError("The points and the data have different columns.")
    for c in range(exponent.shape[0]):
        first, second = ldexp(1, exponent[c] // 2), ldexp(1, exponent[c] - exponent[c] // 2)
        for i in range(points.shape[0]):
            scaled[i, c] = max(-limit, min(points[i, c] * first * second, limit))
    return result
