"""The largest ball in a polytope, to full precision.

HiGHS stops at a tolerance of 1e-10 or more, which cannot tell a flat region from a thin
or an empty one. The dual program is that of `simplex`: the least weighted sum of the
limits, with weights that balance the normals. Its prices are the centre and the radius.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.string cimport memset

from depthlib._core._lp.basis cimport ARTIFICIAL, give_up
from depthlib._core._lp.simplex cimport Simplex, begin_phase_two, enter, load_point, phase_one
from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Job, Worker, spend, take_doubles

from depthlib._core.columns import padded_columns


cdef class LargestBallJob(Job):
    """For a bounded set `normals @ x <= limits`, whose normals have length 1.

    `ball` is the centre and then the radius, which is negative if the set is empty.
    `touching` lists the constraints that fix it, and `weights` their share in that.
    """

    cdef readonly object ball, touching, weights
    cdef double[::1] ball_view, weight_view, abs_roundoff
    cdef Py_ssize_t[::1] touching_view
    cdef double[:, ::1] normals
    cdef const double[::1] limits

    def __init__(self, normals, limits):
        count, d = normals.shape
        self.normals, self.limits = padded_columns(normals), np.ascontiguousarray(limits)
        self.n_points = 1
        self.abs_roundoff = np.full(count, 16 * DBL_EPSILON)  # the normals' own rounding
        self.ball_view = self.ball = np.zeros(d + 1)
        self.weight_view = self.weights = np.zeros(d + 1)
        self.touching_view = self.touching = np.zeros(d + 1, np.intp)

    cdef int improve(self, Worker* worker, Cloud* cloud, Simplex* simplex) except -1 nogil:
        """Phase two: bring in the most violated constraint, until none is."""
        cdef double* heights = take_doubles(worker, cloud.stride)
        cdef int j, worst, d = cloud.dim
        for _ in range(10_000 + 200 * d):
            worker.vectors.combine(heights, cloud.x, simplex.prices, d, cloud.stride)
            spend(worker, cloud.stride * (d + 4) // 4)
            worst = 0
            for j in range(cloud.n):
                heights[j] -= self.limits[j]
                worst = j if heights[j] > heights[worst] else worst
            load_point(simplex, cloud, worst, 1)
            if not enter(worker, simplex, worst, self.limits[worst]):
                return 0
        return give_up()

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Cloud cloud
        cdef Simplex simplex
        cdef int i, member, d = self.normals.shape[0]
        memset(&cloud, 0, sizeof(Cloud))
        cloud.n, cloud.dim, cloud.stride = self.limits.shape[0], d, self.normals.shape[1]
        cloud.x, cloud.abs_roundoff = &self.normals[0, 0], &self.abs_roundoff[0]
        cloud.rel_roundoff = DBL_EPSILON
        if not phase_one(worker, &cloud, &simplex):
            give_up()
        for i in range(d + 1):
            member = simplex.basis.members[i]
            simplex.costs[i] = 0 if member == ARTIFICIAL else self.limits[member]
        begin_phase_two(&simplex)
        self.improve(worker, &cloud, &simplex)
        for i in range(d + 1):
            self.ball_view[i], self.weight_view[i] = simplex.prices[i], simplex.values[i]
            self.touching_view[i] = max(simplex.basis.members[i], 0)
        return 0
