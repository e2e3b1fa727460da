"""Which convex hulls hold a point, by a linear program under the rule for ties."""

import numpy as np

from libc.string cimport memset

from depthlib._core._lp.separation cimport WANTED, separate
from depthlib._core.cloud cimport centre
from depthlib._core.jobs cimport PointJob
from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Mark, Worker, take, take_doubles, take_ints


cdef int surrounds(Worker* worker, const Cloud* cloud) except -1 nogil:
    """Say whether the hull of the cloud holds the origin."""
    if cloud.n < 2:
        return False
    cdef char* roles = <char*>memset(take(worker, cloud.stride), WANTED, cloud.stride)
    return separate(
        worker, cloud, roles, take_doubles(worker, cloud.dim), take_ints(worker, cloud.dim + 1)
    ) > 0


cdef class VertexJob(PointJob):
    """Which of the listed rows are vertices of their hull. The points are those rows."""

    cdef const int[::1] members
    cdef readonly object is_vertex
    cdef unsigned char[::1] view

    def __init__(self, columns, members):
        super().__init__(columns, np.ascontiguousarray(columns.values[:, members].T))
        self.members = members.astype(np.intc)
        self.is_vertex = np.zeros(len(members), bool)
        self.view = self.is_vertex.view(np.uint8)

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Cloud cloud
        centre(
            worker, &self.data, &self.points[point, 0], &self.members[0], self.n_points, &cloud
        )
        self.view[point] = not surrounds(worker, &cloud)
        return 0


cdef class LayerJob(PointJob):
    """How many of the nested hulls hold each point. A hull is a list of rows."""

    cdef const int[::1] members
    cdef const Py_ssize_t[::1] starts
    cdef readonly object counts
    cdef Py_ssize_t[::1] view

    def __init__(self, columns, points, hulls):
        super().__init__(columns, points)
        self.members = np.concatenate(hulls).astype(np.intc)
        self.starts = np.cumsum([0, *map(len, hulls)], dtype=np.intp)
        self.view = self.counts = np.zeros(len(points), np.intp)

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Mark mark = worker.top
        cdef Cloud cloud
        cdef Py_ssize_t middle, size, low = 0, high = self.starts.shape[0] - 1
        while low < high:  # the hulls before `low` hold it, and those from `high` on do not
            middle = (low + high) // 2
            size = self.starts[middle + 1] - self.starts[middle]
            centre(
                worker, &self.data, &self.points[point, 0],
                &self.members[self.starts[middle]], size, &cloud,
            )
            if cloud.n < size or surrounds(worker, &cloud):
                low = middle + 1
            else:
                high = middle
            worker.top = mark
        self.view[point] = low
        return 0
