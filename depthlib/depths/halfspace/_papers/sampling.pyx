"""An upper bound on the depth: Algorithm 2 on a random sample of its subsets."""

from depthlib._core.cloud cimport prepare_projection, project, reduce_to_span
from depthlib._core.irregular cimport irregular
from depthlib._core.ties cimport APART, Cloud, locate
from depthlib._core.worker cimport Mark, Worker, take, take_ints
from depthlib.depths.halfspace._search.cost cimport paper_steps
from depthlib.depths.halfspace._search.jobs cimport HalfspaceJob
from depthlib.depths.halfspace._papers.theorem_2 cimport Options, count_in_span, nHD_Comb2
from depthlib.depths.halfspace._planar.sweep cimport nHD2
from depthlib.depths.halfspace._papers.subsets cimport Partition, partition


cdef Options PLAIN = Options(early_exit=True, shared=False, k=0, abort_on_deep_ties=False)


cdef int count_of_subset(Worker* worker, Cloud* steps, int k, Py_ssize_t draw) except -1 nogil:
    """Project steps[0] along k points, from draw number `draw` on; add Theorem 2's terms."""
    cdef int i, j, tried, n = steps.n
    cdef Partition parts
    for i in range(k):
        j = <int>((0.5 + 0.5 * irregular(draw + i)) * (n - 1e-6))
        tried = 0
        while i > 0 and tried < n and locate(worker, &steps[i], j) != APART:
            j, tried = (j + 1) % n, tried + 1
        if tried == n:
            return n
        project(worker, &steps[i], j, &steps[i + 1])
    if not partition(worker, &steps[k], &parts):
        return n
    cdef int count = nHD2(worker, &steps[k], parts.apart, parts.n_apart)
    if parts.n_within > k and paper_steps(parts.n_within, k, k - 2) > 1e5:
        return count + parts.n_within // 2  # no count is larger
    return count + count_in_span(
        worker, steps, &steps[k], &parts, nHD_Comb2, PLAIN
    )


cdef class SubsetJob(HalfspaceJob):
    """The least counts over `n_subsets` subsets, of which fewer are always the first."""

    cdef Py_ssize_t n_subsets, seed

    def __init__(self, columns, points, n_subsets, Py_ssize_t seed):
        super().__init__(columns, points, 0)
        self.n_subsets, self.seed = min(n_subsets, 10**15), seed

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Cloud centred
        cdef Cloud* steps = <Cloud*>take(worker, (self.data.d + 1) * sizeof(Cloud))
        cdef int equal = self.centre_on(worker, point, &centred)
        reduce_to_span(worker, &centred, take_ints(worker, self.data.d), steps)
        cdef int k = steps.dim - 2, least = steps.n // 2
        cdef Py_ssize_t i
        if steps.n <= steps.dim:
            return self.report(point, equal)
        if k <= 0:
            return self.report(point, equal + nHD_Comb2(worker, steps, PLAIN))
        for i in range(k):
            prepare_projection(worker, &steps[i], &steps[i + 1])
        cdef Mark mark = worker.top
        for i in range(self.n_subsets):
            worker.fraction = <double>i / self.n_subsets
            least = min(least, count_of_subset(worker, steps, k, self.seed + i * k))
            worker.top = mark
            if least == 0:
                break
        return self.report(point, equal + least)
