"""The simplicial kernels as a job for the scheduler."""

import math

import numpy as np

from depthlib._core.jobs cimport PointJob
from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker
from depthlib.depths.simplicial._plane cimport share_in_plane, share_on_line
from depthlib.depths.simplicial._simplices cimport count_simplices, surrounds
from depthlib.depths.simplicial._space cimport HAS_TIES, count_in_space


class TooManySimplices(Exception):
    """Its argument is the index of a point whose ties would need an enumeration."""


cdef double with_others(long long count, int others, int n, int corners) except -1 with gil:
    """Return the depth, given the count among the `others` that differ from the point."""
    every = math.comb(n, corners)
    return (every - math.comb(others, corners) + <object>count) / every


cdef class SimplicialJob(PointJob):
    """The simplicial depths, by the fastest algorithm or else by plain enumeration."""

    cdef readonly object depths
    cdef double[::1] view
    cdef bint tuned, may_enumerate

    def __init__(self, columns, points, bint tuned, bint may_enumerate=True):
        super().__init__(columns, points)
        self.view = self.depths = np.zeros(len(points))
        self.tuned, self.may_enumerate = tuned, may_enumerate

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Cloud cloud
        cdef long long count = 0
        cdef int n = self.data.n, d = self.data.d
        self.centre_on(worker, point, &cloud)
        if self.tuned and d == 1:
            self.view[point] = share_on_line(&cloud, n)
        elif self.tuned and d == 2:
            self.view[point] = share_in_plane(worker, &cloud, n)
        else:
            if not self.tuned or surrounds(worker, &cloud):
                count = count_in_space(worker, &cloud) if self.tuned and d == 3 else HAS_TIES
            if count == HAS_TIES:
                if not self.may_enumerate:
                    with gil:
                        raise TooManySimplices(point)
                count = count_simplices(worker, &cloud)
            self.view[point] = with_others(count, cloud.n, n, d + 1)
        return 0
