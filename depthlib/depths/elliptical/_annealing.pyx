"""Seek the point in the most balls, by simulated annealing along random lines.

A line cuts each ball in an interval, so one pass gives the count at every point of a grid
on it. The chain moves to one of those, favouring high counts more and more. Its steps are
made of the data's own directions, and stay on the grid. So a rotation of the data, and
the rounding that comes with it, rotates the whole chain.
"""

import numpy as np

from libc.math cimport copysign, exp, pow, sqrt
from libc.string cimport memcpy, memset

from depthlib._core._lp.basis cimport dot
from depthlib._core.irregular cimport irregular
from depthlib._core.worker cimport Job, Worker, spend, take_doubles, take_ints


cdef enum:
    # There are this many grid points on either side of the chain's position.
    HALF = 16
    GRID = 2 * HALF + 1

# The first temperature is this times n, since an observation has n - 1 balls.
cdef double HOTTEST = 0.06
cdef double COLDEST = 0.25

cdef struct Chain:
    Py_ssize_t d
    Py_ssize_t stride
    Py_ssize_t draws   # the next random number's index
    double* position
    double* direction  # of length 1, and then minus its product with the position
    double* power      # for each ball: (x_i - t).(x_j - t), which is negative inside
    double* along      # where its centre lies on the line
    double* reach
    int* found


cdef inline double uniform(Chain* chain) noexcept nogil:
    """Return the chain's next random number in (0, 1)."""
    chain.draws += 1
    return 0.5 + 0.5 * irregular(chain.draws)


cdef int count_on_grid(
    Worker* worker, Chain* chain, const double* ones, double radius, int* counts
) except -1 nogil:
    """Count the balls at each grid point within `radius` of the position."""
    cdef int j, first, last
    cdef int[2] signs
    cdef double square, far, near, per_step = HALF / radius
    worker.vectors.grow_roundoff(
        chain.reach, ones, chain.along, 2 / radius, radius * radius, chain.stride
    )
    worker.vectors.count_signs(chain.power, chain.reach, chain.stride, signs)
    memset(counts, 0, (GRID + 1) * sizeof(int))
    counts[0] = signs[1]
    for j in chain.found[:worker.vectors.find_unsigned(
        chain.found, chain.power, chain.reach, chain.stride
    )]:
        square = chain.along[j] * chain.along[j] - chain.power[j]
        if square > 0:
            far = chain.along[j] + copysign(sqrt(square), chain.along[j])
            near = chain.power[j] / far
            first = <int>min(max(min(near, far) * per_step + HALF + 1, 0), GRID)
            last = <int>min(max(max(near, far) * per_step + HALF + 1, 0), GRID)
            counts[first] += 1
            counts[last] -= 1
    for j in range(GRID):
        counts[j + 1] += counts[j]
    return spend(worker, chain.stride * (chain.d + 8) // 3)


cdef int draw_place(Chain* chain, const int* counts, int top, double heat) noexcept nogil:
    """Draw a grid point with the odds exp(count / heat)."""
    cdef double[GRID] odds
    cdef double total = 0
    cdef int i
    for i in range(GRID):
        if top - counts[i] < 10 * heat:
            total += exp((counts[i] - top) / heat)
        odds[i] = total
    total *= uniform(chain)
    for i in range(GRID - 1):
        if total < odds[i]:
            return i
    return GRID - 1


cdef class AnnealingJob(Job):
    """The best point of each of some chains that start at the origin.

    `centres` has a ball in each column, above a row of ones, and `powers` their values at
    the origin; both are padded to whole vectors. `spokes` are the data's directions.
    """

    cdef const double[:, ::1] centres, spokes
    cdef const double[::1] powers
    cdef readonly object found
    cdef double[:, ::1] best
    cdef Py_ssize_t lines, seed

    def __init__(self, centres, powers, spokes, int chains, int lines, Py_ssize_t seed):
        self.centres, self.powers, self.spokes = centres, powers, spokes
        self.n_points, self.lines, self.seed = chains, lines, seed
        self.best = self.found = np.zeros((chains, spokes.shape[1]))

    cdef double aim(self, Worker* worker, Chain* chain) noexcept nogil:
        """Draw the next line, and return the data's extent along it, of about 1."""
        cdef Py_ssize_t c, row, d = chain.d
        cdef double share, length
        memset(chain.direction, 0, d * sizeof(double))
        for _ in range(4):
            row = <Py_ssize_t>(uniform(chain) * (self.spokes.shape[0] - 1e-6))
            share = 2 * uniform(chain) - 1
            for c in range(d):
                chain.direction[c] += share * self.spokes[row, c]
        length = sqrt(dot(chain.direction, chain.direction, d)) + 1e-100
        for c in range(d):
            chain.direction[c] /= length
        chain.direction[d] = -dot(chain.direction, chain.position, d)
        worker.vectors.combine(
            chain.along, &self.centres[0, 0], chain.direction, d + 1, chain.stride
        )
        return length

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Py_ssize_t c, line, n = self.spokes.shape[0], d = self.spokes.shape[1]
        cdef Py_ssize_t stride = self.powers.shape[0]
        cdef int i, peak, record = -1
        cdef int[GRID + 1] counts
        cdef double cooled, radius, step, hottest = max(HOTTEST * n, 2 * COLDEST)
        cdef const double* ones = &self.centres[d, 0]
        cdef Chain chain = Chain(
            d, stride, self.seed + (point << 32), take_doubles(worker, d),
            take_doubles(worker, d + 1), take_doubles(worker, stride),
            take_doubles(worker, stride), take_doubles(worker, stride),
            take_ints(worker, stride),
        )
        memset(chain.position, 0, d * sizeof(double))
        memcpy(chain.power, &self.powers[0], stride * sizeof(double))
        for line in range(self.lines):
            worker.fraction = <double>line / self.lines
            cooled = pow(COLDEST / hottest, worker.fraction)
            radius = self.aim(worker, &chain) * 2 / sqrt(n)
            radius *= sqrt(cooled) * pow(0.05, uniform(&chain))
            count_on_grid(worker, &chain, ones, radius, counts)
            peak = HALF
            for i in range(GRID):
                peak = i if counts[i] > counts[peak] else peak
            if counts[peak] > record and line > 0:  # the start may lie on many spheres
                record, step = counts[peak], (peak - HALF) * radius / HALF
                for c in range(d):
                    self.best[point, c] = chain.position[c] + step * chain.direction[c]
            i = draw_place(&chain, counts, counts[peak], hottest * cooled)
            step = (i - HALF) * radius / HALF
            for c in range(d):
                chain.position[c] += step * chain.direction[c]
            worker.vectors.eliminate(chain.power, chain.power, chain.along, 2 * step, stride)
            worker.vectors.eliminate(chain.power, chain.power, ones, -step * step, stride)
        return 0
