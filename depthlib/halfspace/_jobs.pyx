"""The halfspace kernels as jobs for the scheduler, with the paper's wrapper (Section 4)."""

import numpy as np

from libc.math cimport INFINITY

from depthlib._core.cloud cimport far_points_first, reduce_to_span, to_columns
from depthlib._core.worker cimport now, share_minimum, take_ints
from depthlib.halfspace._angles cimport Plane
from depthlib.halfspace._buckets cimport FEWEST_FOR_BUCKETS, bucketed_depth
from depthlib.halfspace._cost cimport paper_steps
from depthlib.halfspace._paper cimport Options, nHD_Comb, nHD_Comb2, nHD_CombK, nHD_Rec
from depthlib.halfspace._plane cimport nHD1, nHD2
from depthlib.halfspace._search cimport (
    FASTEST, Problem, Strategy, attaining_direction, pose, simplify, solve_within, tighten,
)
from depthlib.halfspace._state cimport offer_opposite_of_mean, settled

from depthlib._core.worker import OutOfTime


cdef double SET_UP_STEPS = 8000  # below this the paper's algorithms beat any search
cdef int MOST_FOR_HYBRID = 16    # columns; beyond, their quick test for ties is too loose


class TooMuchWork(Exception):
    """Its arguments are a point's index, the estimated steps, and the dimension."""


cdef int refuse(Py_ssize_t point, double steps, int dim) except -1 with gil:
    raise TooMuchWork(point, steps, dim)


cdef int count_if_extreme(Worker* worker, Cloud* centred) except -2 nogil:
    """Return the count if one linear program settles it, as outside the hull; else -1."""
    cdef Problem problem
    pose(worker, centred, &problem)
    simplify(&problem)
    return problem.pairs if problem.search.upper == 0 else -1


cdef class HalfspaceJob(PointJob):
    def __init__(self, columns, points, double most_steps):
        super().__init__(columns, points)
        self.least = self.counts = np.empty(len(points), np.int64)
        self.least[:] = self.table.n
        self.most_steps = most_steps

    cdef int report(self, Py_ssize_t point, int count) noexcept nogil:
        return share_minimum(&self.least[point], count)


cdef int run_paper(
    Worker* worker, Cloud* spanning, bint recursive, int codimension, Options options
) except -1 nogil:
    """Run Algorithm 3, or else the combinatorial algorithm with k = d - codimension."""
    cdef Cloud cloud
    if spanning.n <= spanning.dim:  # independent points can all be missed
        return 0
    far_points_first(worker, spanning, &cloud)
    if recursive:
        return nHD_Rec(worker, &cloud, options)
    if codimension <= 1:
        return nHD_Comb(worker, &cloud, options)
    if codimension == 2:
        return nHD_Comb2(worker, &cloud, options)
    return nHD_CombK(worker, &cloud, options)


cdef int faster_k(int n, int d) noexcept nogil:
    """The paper's hybrid. Of all k, only d - 1 and d - 2 are ever fastest."""
    return d - 1 if paper_steps(n, d, d - 1) <= paper_steps(n, d, d - 2) else d - 2


cdef class PaperJob(HalfspaceJob):
    """Depth counts by one of the paper's algorithms; k = 0 chooses the faster k."""

    cdef bint recursive, early_exit
    cdef int k

    def __init__(self, columns, points, most_steps, bint recursive, int k, bint early_exit):
        super().__init__(columns, points, most_steps)
        self.recursive, self.k, self.early_exit = recursive, k, early_exit
        self.divisible = self.table.d > 2

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Cloud centred, cloud
        cdef int count, equal = self.centre_on(worker, point, &centred), d = self.table.d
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
        cdef Options options = Options(early_exit=self.early_exit, shared=True, k=k, shy=False)
        count = run_paper(worker, &cloud, self.recursive, cloud.dim - k, options)
        return self.report(point, equal + count)


cdef class TunedJob(HalfspaceJob):
    """Depth counts by whichever exact algorithm is fastest for each point."""

    cdef Strategy strategy
    cdef Plane plane

    def __init__(self, columns, points, most_steps, int strategy=FASTEST):
        super().__init__(columns, points, most_steps)
        self.strategy = <Strategy>strategy
        self.divisible = self.table.d > 2
        if self.table.d == 2 and self.table.n >= FEWEST_FOR_BUCKETS:
            self.plane = Plane(columns, len(points))

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Cloud centred, cloud
        cdef Problem problem
        cdef double steps = 0
        cdef int count, k, d = self.table.d
        cdef bint free = self.strategy == FASTEST
        if free and self.plane is not None:
            count = bucketed_depth(
                worker, &self.table, self.plane, &self.points[point, 0], NULL
            )
            if count >= 0:
                return self.report(point, count)
        cdef int equal = self.centre_on(worker, point, &centred)
        if free and d == 1:
            return self.report(point, equal + nHD1(centred.x, NULL, centred.n))
        if free and d == 2:
            return self.report(point, equal + nHD2(worker, &centred, NULL, centred.n))
        cdef double by_hybrid = INFINITY
        if free and centred.n > d and d <= MOST_FOR_HYBRID:
            by_hybrid = paper_steps(centred.n, d, faster_k(centred.n, d))
        if by_hybrid > SET_UP_STEPS:
            pose(worker, &centred, &problem)
            simplify(&problem)
            problem.search.shared = &self.least[point]
            problem.search.offset = equal + problem.pairs
            if solve_within(
                &problem.search, self.strategy, min(by_hybrid, self.most_steps), &steps
            ):
                return self.report(point, problem.search.offset + problem.search.target)
            if by_hybrid > self.most_steps:
                refuse(point, steps, problem.search.cloud.dim)
        reduce_to_span(worker, &centred, take_ints(worker, d), &cloud)
        k = faster_k(cloud.n, cloud.dim)
        cdef Options options = Options(early_exit=True, shared=True, k=k, shy=True)
        count = run_paper(worker, &cloud, False, cloud.dim - k, options)
        if count < 0:  # other threads may not meet the tie, so this one searches alone
            pose(worker, &centred, &problem)
            simplify(&problem)
            solve_within(&problem.search, FASTEST, INFINITY, &steps)
            count = problem.pairs + problem.search.target
        return self.report(point, equal + count)


cdef class BoundsJob(HalfspaceJob):
    """Bounds on the depth counts, `counts` being the upper ones, within `seconds`."""

    cdef readonly object lower, directions
    cdef int64_t[::1] lower_view
    cdef double[:, ::1] direction_view
    cdef double deadline

    def __init__(self, columns, points, most_steps, double seconds):
        super().__init__(columns, points, most_steps)
        self.lower_view = self.lower = np.zeros(len(points), np.int64)
        self.direction_view = self.directions = np.zeros(points.shape)
        self.deadline = now() + seconds

    cdef int search_until(self, Problem* problem, double deadline) except -1 with gil:
        cdef Worker* worker = problem.search.worker
        worker.deadline = deadline
        try:
            with nogil:
                simplify(problem)
                tighten(&problem.search)
        except OutOfTime:
            pass
        finally:
            worker.deadline = INFINITY
        return 0

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Cloud centred
        cdef Problem problem
        cdef double steps = 0, start = now()
        cdef double turns = max(<double>(self.n_points - point) / self.n_workers, 1)
        cdef int equal = self.centre_on(worker, point, &centred)
        pose(worker, &centred, &problem)
        if self.deadline < INFINITY:
            offer_opposite_of_mean(&problem.search)
            if start < self.deadline and not settled(&problem.search):
                self.search_until(&problem, start + (self.deadline - start) / turns)
        else:
            simplify(&problem)
            if not solve_within(&problem.search, FASTEST, self.most_steps, &steps):
                refuse(point, steps, problem.search.cloud.dim)
        cdef double* direction = &self.direction_view[point, 0]
        cdef int upper = attaining_direction(&problem, &centred, direction)
        to_columns(&self.table, &self.points[point, 0], direction)
        self.lower_view[point] = equal + min(problem.pairs + problem.search.lower, upper)
        return self.report(point, equal + upper)
