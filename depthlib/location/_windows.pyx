"""The exact MCD on a line: the tightest window of h sorted values, and its reweighting.

Every window holds the core, from place n - h to place h - 1, so only the tails need an order.
All sums are of offsets from a value in the core, and go outwards, so no outlier cancels.
"""

import numpy as np

from libc.math cimport INFINITY


cdef struct Sums:
    double total
    double squares


cdef inline Sums plus(Sums sums, double offset) noexcept nogil:
    return Sums(sums.total + offset, sums.squares + offset * offset)


cdef inline Sums joined(Sums first, Sums second) noexcept nogil:
    return Sums(first.total + second.total, first.squares + second.squares)


cdef Sums sum_core(const double* x, Py_ssize_t count, double origin) noexcept nogil:
    """Sum in four chains, so that no addition waits for the last."""
    cdef double[4] totals = [0, 0, 0, 0], squares = [0, 0, 0, 0]
    cdef Sums sums = Sums(0, 0)
    cdef Py_ssize_t j, k
    for j in range(count // 4):
        for k in range(4):
            totals[k] += x[4 * j + k] - origin
            squares[k] += (x[4 * j + k] - origin) * (x[4 * j + k] - origin)
    for j in range(count - count % 4, count):
        sums = plus(sums, x[j] - origin)
    for k in range(4):
        sums = joined(sums, Sums(totals[k], squares[k]))
    return sums


cdef void reweight_one(
    const double* x, Py_ssize_t n, Py_ssize_t h, double reach, Sums* low, double* out
) noexcept nogil:
    """Set `out` to the mean, variance and number kept. `low` is 2 (n - h + 1) of scratch."""
    cdef Py_ssize_t j, tail = n - h, first = 0, last = n - 1, count
    cdef Sums* high = low + tail + 1  # each holds the sums of a tail's j innermost values
    cdef double origin = x[tail], share = 1.0 / h, centre = 0, least = INFINITY, mean, variance
    cdef Sums sums = sum_core(x + tail, h - tail, origin), upper = Sums(0, 0)
    low[0], high[0] = sums, upper
    for j in range(tail):
        sums, upper = plus(sums, x[tail - 1 - j] - origin), plus(upper, x[h + j] - origin)
        low[j + 1], high[j + 1] = sums, upper
    for j in range(tail + 1):
        sums = joined(low[tail - j], high[j])
        mean = sums.total * share
        variance = sums.squares * share - mean * mean
        if variance < least:
            centre, least = mean, max(variance, 0.0)
    cdef double limit = reach * least * (1 + 1e-9) + 1e-300
    while first <= tail and (x[first] - origin - centre) ** 2 > limit:
        first += 1
    while last >= h - 1 and (x[last] - origin - centre) ** 2 > limit:
        last -= 1
    if first <= tail and last >= h - 1:
        sums, count = joined(low[tail - first], high[last + 1 - h]), last + 1 - first
    else:  # part of the core is too far
        sums, count = Sums(0, 0), 0
        for j in range(n):
            if (x[j] - origin - centre) ** 2 <= limit:
                sums, count = plus(sums, x[j] - origin), count + 1
        count = max(count, 1)
    out[0] = origin + sums.total / count
    out[1] = max(sums.squares - sums.total * sums.total / count, 0) / max(count - 1, 1)
    out[2] = count


def reweighted_windows(values, Py_ssize_t h, double reach):
    """Return the mean, the variance and the number of the values kept, for each row.

    Those are within `reach` variances of the tightest window, in squared distance. h > n / 2.
    The rows are reordered in place.
    """
    cdef Py_ssize_t i, n = values.shape[1], tail = n - h
    values.partition(tail)
    if h - 1 > tail:
        values[:, tail + 1:].partition(h - tail - 2)
    values[:, :tail].sort()
    values[:, h:].sort()
    cdef const double[:, ::1] x = values
    cdef double[:, ::1] out = np.empty((len(values), 3))
    cdef double[::1] scratch = np.empty(4 * (tail + 1))
    with nogil:
        for i in range(x.shape[0]):
            reweight_one(&x[i, 0], n, h, reach, <Sums*>&scratch[0], &out[i, 0])
    return np.asarray(out).T
