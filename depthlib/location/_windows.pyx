"""The exact MCD on a line: the tightest window of h sorted values, and its reweighting."""

import numpy as np


cdef void tightest_window(
    const double* x, Py_ssize_t n, Py_ssize_t h, double* sums, double* found
) noexcept nogil:
    """Set `found` to its mean, less the middle value, and its variance. `sums` is scratch.

    Every window holds the middle. The sums go outwards from it, so no outlier cancels.
    """
    cdef Py_ssize_t j, start, half = n // 2
    cdef double offset, mean, variance, total = 0, squares = 0
    cdef double middle = x[half], share = 1.0 / h
    sums[2 * half] = sums[2 * half + 1] = 0
    for j in range(half - 1, -1, -1):
        offset = x[j] - middle
        total, squares = total + offset, squares + offset * offset
        sums[2 * j], sums[2 * j + 1] = total, squares
    total = squares = 0
    for j in range(half, n):
        offset = x[j] - middle
        total, squares, start = total + offset, squares + offset * offset, j + 1 - h
        if start >= 0:
            mean = (total + sums[2 * start]) * share
            variance = max((squares + sums[2 * start + 1]) * share - mean * mean, 0)
            if start == 0 or variance < found[1]:
                found[0], found[1] = mean, variance


def reweighted_windows(const double[:, ::1] ordered, Py_ssize_t h, double reach):
    """Return the mean, the variance and the number of the values kept, for each sorted row.

    Those are within `reach` variances of the tightest window, in squared distance. h > n / 2.
    """
    cdef Py_ssize_t i, j, first, last, n = ordered.shape[1], half = n // 2
    cdef double[:, ::1] out = np.empty((3, ordered.shape[0]))
    cdef double[2] window = [0, 0]
    cdef double middle, limit, offset, total, squares
    cdef const double* x
    cdef double[::1] sums = np.empty(n + 2)
    with nogil:
        for i in range(ordered.shape[0]):
            x, first, last = &ordered[i, 0], 0, n - 1
            tightest_window(x, n, h, &sums[0], window)
            middle, limit = x[half], reach * window[1] * (1 + 1e-9) + 1e-300
            while first < half and (x[first] - middle - window[0]) ** 2 > limit:
                first += 1
            while last > half and (x[last] - middle - window[0]) ** 2 > limit:
                last -= 1
            total = squares = 0
            for j in range(first, last + 1):
                offset = x[j] - middle
                total, squares = total + offset, squares + offset * offset
            out[2, i] = last + 1 - first
            out[0, i] = middle + total / out[2, i]
            out[1, i] = max(squares - total * total / out[2, i], 0) / max(last - first, 1)
    return np.asarray(out)
