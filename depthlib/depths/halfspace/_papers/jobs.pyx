"""The papers' algorithms as jobs for the scheduler.

Each `solve` is the wrapper of Dyckerhoff and Mozharovskyi's Section 4: centre on the point,
count the rows equal to it, and reduce the others to their span.
"""

import numpy as np

from libc.stdint cimport int64_t

from depthlib._core.cloud cimport far_points_first, reduce_to_span
from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker, take, take_ints
from depthlib.depths.halfspace._papers.cones cimport HAS_TIES, Census, cone_steps, search_cones
from depthlib.depths.halfspace._papers.theorem_2 cimport Options, run_paper
from depthlib.depths.halfspace._search.cost cimport faster_k, paper_steps
from depthlib.depths.halfspace._search.jobs cimport HalfspaceJob, count_if_extreme, refuse
from depthlib.depths.halfspace._planar.sweep cimport nHD1


class HasTies(Exception):
    """Its argument is the index of a point that is not in general position."""


cdef class PaperJob(HalfspaceJob):
    """Depth counts by one of the paper's algorithms; k = 0 chooses the faster k."""

    cdef bint recursive, early_exit
    cdef int k

    def __init__(self, columns, points, most_steps, bint recursive, int k, bint early_exit):
        super().__init__(columns, points, most_steps)
        self.recursive, self.k, self.early_exit = recursive, k, early_exit
        self.divisible = self.data.d > 2

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Cloud centred, cloud
        cdef int count, equal = self.centre_on(worker, point, &centred), d = self.data.d
        cdef int k = self.k or faster_k(centred.n, d)
        if self.early_exit and paper_steps(centred.n, d, k) > self.most_steps:
            count = count_if_extreme(worker, &centred)  # no enumeration would reach the exit
            if count >= 0:
                return self.report(point, equal + count)
        reduce_to_span(worker, &centred, take_ints(worker, d), &cloud)
        if cloud.n <= cloud.dim:
            return self.report(point, equal)
        k = min(self.k, cloud.dim - 1) or faster_k(cloud.n, cloud.dim)
        cdef double steps = paper_steps(cloud.n, cloud.dim, k)
        if steps > self.most_steps:
            refuse(point, steps, cloud.dim)
        cdef Options options = Options(
            early_exit=self.early_exit, shared=True, k=k, abort_on_deep_ties=False
        )
        count = run_paper(worker, &cloud, self.recursive, cloud.dim - k, options)
        return self.report(point, equal + count)


cdef class ConeJob(HalfspaceJob):
    """Depth counts by the cones. `census` describes the search of a call's only point."""

    cdef bint early_exit
    cdef readonly object census

    def __init__(self, columns, points, most_steps, bint early_exit):
        super().__init__(columns, points, most_steps)
        self.early_exit, self.census = early_exit, (np.zeros(0, np.int64), 0, 0)

    cdef int note(self, const Census* census, int generations) except -1 with gil:
        """Copy a census out of scratch memory."""
        cones = np.array([census.cones[g] for g in range(generations)], np.int64)
        self.census = cones, census.linear_programs, census.cache_hits
        return 0

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Cloud centred, spanning, cloud
        cdef int count, equal = self.centre_on(worker, point, &centred)
        if self.early_exit and (
            cone_steps(centred.n, centred.dim, self.most_steps) > self.most_steps
        ):
            count = count_if_extreme(worker, &centred)
            if count >= 0:
                return self.report(point, equal + count)
        reduce_to_span(worker, &centred, take_ints(worker, centred.dim), &spanning)
        if spanning.n <= spanning.dim:
            return self.report(point, equal)
        if spanning.dim == 1:
            return self.report(point, equal + nHD1(spanning.x, NULL, spanning.n))
        cdef double steps = cone_steps(spanning.n, spanning.dim, self.most_steps)
        if steps > self.most_steps:
            refuse(point, steps, spanning.dim)
        cdef Census census = Census(<int64_t*>take(worker, 8 * (spanning.n // 2 + 1)), 0, 0)
        far_points_first(worker, &spanning, &cloud)
        count = search_cones(worker, &cloud, self.early_exit, &census)
        if count == HAS_TIES:
            with gil:
                raise HasTies(point)
        if self.n_points == 1 and not self.early_exit:
            self.note(&census, cloud.n // 2 + 1)
        return self.report(point, equal + count)
