"""Good directions, quickly: descent on a smoothed count that is sharpened step by step.

The exact searches prune by the best count so far, so they gain much from a good start.
"""

from libc.math cimport sqrt

from depthlib._core.irregular cimport irregular
from depthlib._core.ties cimport weight_of
from depthlib._core.worker cimport Mark, Worker, spend, take_doubles
from depthlib.depths.halfspace._search.frame cimport offer_from_frame
from depthlib.depths.halfspace._search.state cimport settled


cdef double COOLING = 0.85


cdef inline int n_moves(int d) noexcept nogil:
    return min(4 * d, 30)


cdef double descent_steps(int n, int d) noexcept nogil:
    """Return the cost of one descent."""
    return n_moves(d) * (100.0 + 10 * d + n * (2 + 0.4 * d))


cdef void normalise(double* vector, int d) noexcept nogil:
    cdef double square = 1e-300
    cdef int c
    for c in range(d):
        square += vector[c] * vector[c]
    for c in range(d):
        vector[c] /= sqrt(square)


cdef int descend(Search* search, const Frame* frame, int first, int last) except -1 nogil:
    """Run the descents numbered first to last - 1. Number 0 starts from the mean."""
    cdef Worker* worker = search.worker
    cdef Mark mark = worker.top
    cdef Py_ssize_t stride = search.cloud.stride
    cdef int n = search.cloud.n, d = frame.d, start, j, c, count, moves = n_moves(d)
    cdef double width, along
    cdef double* direction = take_doubles(worker, d)
    cdef double* slope = take_doubles(worker, d)
    cdef double* products = take_doubles(worker, stride)
    cdef double* weight = take_doubles(worker, stride)
    for j in range(stride):
        weight[j] = weight_of(search.cloud, j) if j < n else 0
    for c in range(d):
        slope[c] = worker.vectors.dot(weight, frame.unit + c * stride, stride)
    normalise(slope, d)
    cdef double* mean = slope
    slope = take_doubles(worker, d)

    for start in range(first, last):
        for c in range(d):
            direction[c] = -mean[c] + irregular(<Py_ssize_t>start * d + c) * (
                1e-3 if start == 0 else (1 + start % 4) / sqrt(d)
            )
        width = 0.6 if start == 0 else 0.25 + 0.2 * irregular(-start - 2)
        for _ in range(moves):
            spend(worker, <long long>descent_steps(n, d) // moves)
            normalise(direction, d)
            worker.vectors.combine(products, frame.unit, direction, d, stride)
            count = 0
            for j in range(n):
                count += (products[j] >= 0) * weight_of(search.cloud, j)
            if count < search.upper:
                offer_from_frame(search, frame, direction, 1)
            # A typical product is 1 / sqrt(d); `width` is relative to that.
            worker.vectors.bump(products, weight, d / (width * width), stride)
            along = 0
            for c in range(d):
                slope[c] = worker.vectors.dot(products, frame.unit + c * stride, stride)
                along += slope[c] * direction[c]
            for c in range(d):
                slope[c] -= along * direction[c]
            normalise(slope, d)
            for c in range(d):
                direction[c] -= 0.6 * width * slope[c]
            width *= COOLING
        if settled(search):
            break
    worker.top = mark
    return 0
