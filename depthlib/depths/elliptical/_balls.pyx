"""Count the pairs whose ball holds a point t: those with (x_i - t).(x_j - t) <= 0.

That depends only on the directions from t. In the plane, sorting them takes O(n log n).
Elsewhere a float32 filter takes the O(d n^2) products a tile at a time, and a tile with
a product near zero is done again in float64, under the rule for ties.
"""

import numpy as np

from libc.float cimport FLT_EPSILON
from libc.math cimport NAN, fabs, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memset

from depthlib._core.lines cimport Line, sweep
from depthlib._core.ties cimport Cloud, relative_roundoff
from depthlib._core.worker cimport LANES, Job, Worker, spend, take, take_doubles


cdef enum:
    # The filter takes this many rows at once.
    ROWS = 8
    TILE = 512

cdef struct Rays:  # the unit vectors from t to the observations that differ from it
    int n
    int d
    Py_ssize_t stride
    double* x         # (d, stride)
    double* roundoff  # the roundoff of each entry
    double looseness
    double widest     # no product is more uncertain


cdef int cast_rays(
    Worker* worker, const double[:, ::1] values, const double* t, const double* t_roundoff,
    Rays* rays,
) except -1 nogil:
    """Fill in the rays. A coordinate within rounding of t's is exactly t's."""
    cdef Py_ssize_t j, c, n = 0, d = values.shape[0]
    cdef Py_ssize_t stride = (values.shape[1] + LANES - 1) & ~(LANES - 1)
    cdef double size, square, part, total, widest = 0, rel_roundoff = relative_roundoff(d)
    cdef double* x = take_doubles(worker, d * stride)
    cdef double* roundoff = take_doubles(worker, d * stride)
    cdef double* ray = take_doubles(worker, d)
    for j in range(values.shape[1]):
        size = square = total = 0
        for c in range(d):
            ray[c] = values[c, j] - t[c]
            ray[c] = ray[c] if fabs(ray[c]) > t_roundoff[c] else 0
            size = max(size, fabs(ray[c]))
        if size == 0:
            continue
        size = 1 / size
        for c in range(d):
            square += (ray[c] * size) * (ray[c] * size)
        size /= sqrt(square)
        for c in range(d):
            x[c * stride + n] = ray[c] * size
            part = size * ((ray[c] != 0) * t_roundoff[c] + rel_roundoff * fabs(ray[c]))
            roundoff[c * stride + n] = part
            total += part
        widest = max(widest, total)
        n += 1
    for c in range(d):
        memset(x + c * stride + n, 0, (stride - n) * sizeof(double))
    rays[0] = Rays(n, d, stride, x, roundoff, rays.looseness, 2 * widest + rays.looseness)
    return spend(worker, 4 * stride * d)


cdef inline bint is_acute(const Rays* rays, int i, int j, double product) noexcept nogil:
    """Say whether the product of two rays is clearly positive."""
    if not 0 < product <= rays.widest:
        return product > 0
    cdef double explained = rays.looseness
    cdef Py_ssize_t c
    for c in range(rays.d):
        explained += (
            rays.roundoff[c * rays.stride + i] * fabs(rays.x[c * rays.stride + j])
            + rays.roundoff[c * rays.stride + j] * fabs(rays.x[c * rays.stride + i])
        )
    return product > explained


cdef inline int64_t pairs(int64_t n) noexcept nogil:
    return n * (n - 1) // 2


cdef int64_t count_on_line(const Rays* rays) noexcept nogil:
    """Return the number of pairs of opposite rays."""
    cdef int64_t j, positive = 0
    for j in range(rays.n):
        positive += rays.x[j] > 0
    return positive * (rays.n - positive)


cdef int64_t count_in_plane(Worker* worker, const Rays* rays) except -1 nogil:
    """Walk round the circle, with a second pointer a quarter turn ahead."""
    cdef Py_ssize_t i, place, ahead = 0, n = rays.n, stride = rays.stride
    cdef int a, b, halves
    cdef int64_t acute = 0
    cdef Cloud cloud  # with no roundoff, so that the sort merges no lines
    memset(&cloud, 0, sizeof(Cloud))
    cloud.n, cloud.dim, cloud.stride, cloud.x, cloud.rel_roundoff = n, 2, stride, rays.x, 1
    cloud.abs_roundoff = <double*>memset(take_doubles(worker, n), 0, n * sizeof(double))
    cdef const double* y = rays.x + stride
    cdef Line* lines = <Line*>take(worker, n * sizeof(Line))
    cdef Line* circle = <Line*>take(worker, (n + 1) * sizeof(Line))
    sweep(worker, &cloud, NULL, n, lines)
    for halves in range(2):  # the upper half first; `count` now says which
        for i in range(n):
            circle[ahead] = Line(lines[i].order, lines[i].point, halves)
            ahead += (y[lines[i].point] < 0) == halves
    ahead = 0
    for i in range(n):
        a, ahead = circle[i].point, max(ahead, i + 1)
        while ahead < i + n:
            place = ahead if ahead < n else ahead - n
            b = circle[place].point
            halves = circle[place].count + 2 * (ahead >= n) - circle[i].count
            if halves > 1 or (halves == 1 and circle[place].order >= circle[i].order):
                break  # over half a turn ahead
            if not is_acute(rays, a, b, rays.x[a] * rays.x[b] + y[a] * y[b]):
                break
            ahead += 1
        acute += ahead - i - 1
    return pairs(n) - acute


cdef struct Filter:
    float* x  # the rays, padded with NaN
    float roundoff
    double[TILE] bounds
    double[TILE] products
    int[TILE] found


cdef int64_t count_carefully(
    Worker* worker, const Rays* rays, Filter* filter, int i, Py_ssize_t start, Py_ssize_t end
) noexcept nogil:
    """Count the rays from `start` to `end` that are not acute to ray i, in float64."""
    cdef double* products = <double*>memset(filter.products, 0, (end - start) * sizeof(double))
    cdef const double* column
    cdef int[2] signs
    cdef int j, c
    for c in range(rays.d):
        column = rays.x + c * rays.stride
        worker.vectors.eliminate(products, products, column + start, -column[i], end - start)
    worker.vectors.count_signs(products, filter.bounds, end - start, signs)
    for j in filter.found[:worker.vectors.find_unsigned(
        filter.found, products, filter.bounds, min(end, rays.n) - start
    )]:
        signs[1] += start + j != i and not is_acute(rays, i, start + j, products[j])
    return signs[1]


cdef int64_t count_in_tile(
    Worker* worker, const Rays* rays, Filter* filter, Py_ssize_t first, Py_ssize_t start,
    Py_ssize_t end,
) except -1 nogil:
    """Count the pairs of one of ROWS rays from `first` with one from `start` to `end`."""
    cdef int i
    cdef int64_t count = worker.vectors.count_obtuse(
        filter.x, rays.d, rays.stride, first, start, end, filter.roundoff
    )
    spend(worker, (end - start) * (rays.d + 4) // (4 if count >= 0 else 1))
    if count < 0:
        count = 0
        for i in range(first, min(first + ROWS, rays.n)):
            count += count_carefully(worker, rays, filter, i, start, end)
    return count


cdef int64_t count_in_space(Worker* worker, const Rays* rays) except -1 nogil:
    """Return the number of pairs of rays that are not acute, for d > 2."""
    cdef Py_ssize_t i, j, block, start, end, d = rays.d, stride = rays.stride
    cdef int64_t both_ways = 0, count = 0
    cdef Filter* filter = <Filter*>take(worker, sizeof(Filter))
    filter.roundoff = <float>((d + 4) * FLT_EPSILON + rays.widest)
    filter.x = <float*>take(worker, d * stride * sizeof(float))
    for i in range(d):
        for j in range(stride):
            filter.x[i * stride + j] = <float>rays.x[i * stride + j] if j < rays.n else NAN
    for j in range(min(stride, <Py_ssize_t>TILE)):
        filter.bounds[j] = rays.widest
    for block in range((rays.n + ROWS - 1) // ROWS):
        start = block * ROWS & ~(LANES - 1)
        end = start + LANES  # the pairs among these come in both orders
        both_ways += count_in_tile(worker, rays, filter, block * ROWS, start, end)
        while end < rays.n:
            start, end = end, min(end + TILE, stride)
            count += count_in_tile(worker, rays, filter, block * ROWS, start, end)
    return count + both_ways // 2


cdef class BallJob(Job):
    """For each point, the number of pairs of columns of `values` whose ball holds it."""

    cdef const double[:, ::1] values, points, roundoffs
    cdef double looseness
    cdef readonly object counts
    cdef int64_t[::1] view

    def __init__(self, values, points, roundoffs, double looseness):
        self.values, self.points, self.roundoffs = values, points, roundoffs
        self.looseness = looseness
        self.n_points = len(points)
        self.view = self.counts = np.zeros(len(points), np.int64)

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Rays rays
        rays.looseness = self.looseness
        cast_rays(worker, self.values, &self.points[point, 0], &self.roundoffs[point, 0], &rays)
        # A pair with an end at the point always counts.
        self.view[point] = pairs(self.values.shape[1]) - pairs(rays.n) + (
            count_on_line(&rays) if rays.d == 1
            else count_in_plane(worker, &rays) if rays.d == 2
            else count_in_space(worker, &rays)
        )
        return 0
