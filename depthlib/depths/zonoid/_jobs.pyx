"""The zonoid kernels as a job for the scheduler."""

import numpy as np

from depthlib._core.jobs cimport PointJob
from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker
from depthlib.depths.zonoid._dantzig_wolfe cimport dantzig_wolfe
from depthlib.depths.zonoid._dual cimport dual_simplex


cdef struct Record:
    void* steps
    int equal


cdef int append(void* state, double lower, double upper) except -1 with gil:
    """Listen to one step of the paper's algorithm, and record its bounds."""
    cdef Record* record = <Record*>state
    (<list>record.steps).append((record.equal + lower, record.equal + upper))
    return 0


cdef class ZonoidJob(PointJob):
    """n times the zonoid depths. A list given as `steps` takes the paper's bounds."""

    cdef readonly object counts
    cdef double[::1] view
    cdef bint tuned
    cdef list steps

    def __init__(self, columns, points, bint tuned, list steps=None):
        super().__init__(columns, points)
        self.view = self.counts = np.zeros(len(points))
        self.tuned, self.steps = tuned, steps

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Cloud cloud
        # Rows equal to the point always get full weight, so they are simply added.
        cdef Record record = Record(<void*>self.steps, self.centre_on(worker, point, &cloud))
        if self.tuned:
            self.view[point] = record.equal + dual_simplex(worker, &cloud)
        elif self.steps is None:
            self.view[point] = record.equal + dantzig_wolfe(worker, &cloud, NULL, NULL)
        else:
            self.view[point] = record.equal + dantzig_wolfe(worker, &cloud, append, &record)
        return 0
