"""The default method as jobs for the scheduler, and what all halfspace jobs share."""

import numpy as np

from libc.math cimport INFINITY

from depthlib._core.cloud cimport centre, reduce_to_span, to_columns
from depthlib._core.worker cimport now, share_minimum, take_ints
from depthlib.depths.halfspace._planar.angles cimport Plane
from depthlib.depths.halfspace._planar.buckets cimport FEWEST_FOR_BUCKETS, bucketed_depth
from depthlib.depths.halfspace._search.cost cimport faster_k, paper_steps
from depthlib.depths.halfspace._papers.theorem_2 cimport Options, run_paper
from depthlib.depths.halfspace._planar.sweep cimport nHD1, nHD2
from depthlib.depths.halfspace._search.quick cimport MOST_COLUMNS, SharedFrame, quick_count
from depthlib.depths.halfspace._search.strategy cimport (
    FASTEST, Problem, Strategy, attaining_direction, set_up_problem, simplify, solve_within,
    tighten,
)
from depthlib.depths.halfspace._search.state cimport offer_opposite_of_mean, settled

from depthlib._core.worker import OutOfTime
from depthlib.depths.halfspace._search.quick import shared_frame


# Below this many steps, the paper's algorithms beat any search.
cdef double SET_UP_STEPS = 8000
# A frame that all points share pays from this many points on.
cdef int FEWEST_TO_SHARE = 32
# With more columns than this, the quick test for ties in the paper's algorithms is too loose.
cdef int MOST_FOR_HYBRID = 16


class TooMuchWork(Exception):
    """Its arguments are a point's index, the estimated steps, and the dimension."""


cdef int refuse(Py_ssize_t point, double steps, int dim) except -1 with gil:
    raise TooMuchWork(point, steps, dim)


cdef int count_if_extreme(Worker* worker, Cloud* centred) except -2 nogil:
    """Return the count if one linear program settles it, as outside the hull; else -1."""
    cdef Problem problem
    set_up_problem(worker, centred, &problem)
    simplify(&problem)
    return problem.pairs if problem.search.upper == 0 else -1


cdef class HalfspaceJob(PointJob):
    """Depth counts, in `counts`. A point estimated at over `most_steps` is refused."""

    def __init__(self, columns, points, double most_steps):
        super().__init__(columns, points)
        self.least = self.counts = np.empty(len(points), np.int64)
        self.least[:] = self.data.n
        self.most_steps = most_steps

    cdef int report(self, Py_ssize_t point, int count) noexcept nogil:
        """Lower the point's count, which other threads may lower too, and return it."""
        return share_minimum(&self.least[point], count)


cdef class TunedJob(HalfspaceJob):
    """Depth counts by whichever exact algorithm is fastest for each point."""

    cdef Strategy strategy
    cdef Plane plane
    cdef SharedFrame frame
    cdef int patience  # it falls when the quick search gives up; no count depends on it

    def __init__(self, columns, points, most_steps, int strategy=FASTEST):
        super().__init__(columns, points, most_steps)
        self.strategy = <Strategy>strategy
        self.divisible = self.data.d > 2
        if self.data.d == 2 and self.data.n >= FEWEST_FOR_BUCKETS:
            self.plane = Plane(columns, len(points))
        if strategy == FASTEST and len(points) >= FEWEST_TO_SHARE:
            self.frame, self.patience = shared_frame(columns), 16

    cdef int try_quickly(self, Worker* worker, Py_ssize_t point) except -2 nogil:
        """Return the count by the quick search, or -1. Among heavy ties, stop trying."""
        cdef double[MOST_COLUMNS] direction
        if self.frame is None or self.patience <= 0:
            return -1
        cdef int count = quick_count(
            worker, &self.data, self.frame, &self.points[point, 0], self.data.n + 1, direction
        )
        self.patience += 1 if count >= 0 else -2
        return count

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Cloud centred, cloud
        cdef Problem problem
        cdef double steps = 0
        cdef int count, k, d = self.data.d
        cdef bint free = self.strategy == FASTEST
        if free and self.plane is not None:
            count = bucketed_depth(
                worker, &self.data, self.plane, &self.points[point, 0], NULL
            )
            if count >= 0:
                return self.report(point, count)
        count = self.try_quickly(worker, point)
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
            set_up_problem(worker, &centred, &problem)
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
        cdef Options options = Options(
            early_exit=True, shared=True, k=k, abort_on_deep_ties=True
        )
        count = run_paper(worker, &cloud, False, cloud.dim - k, options)
        if count < 0:  # other threads may not meet the tie, so this one searches alone
            set_up_problem(worker, &centred, &problem)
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
    cdef int enough  # So low a count ends a search, and its lower bound is then no proof.

    def __init__(self, columns, points, most_steps, double seconds):
        super().__init__(columns, points, most_steps)
        self.lower_view = self.lower = np.zeros(len(points), np.int64)
        self.direction_view = self.directions = np.zeros(points.shape)
        self.deadline = now() + seconds

    cdef int search_until(self, Problem* problem, double deadline) except -1 with gil:
        """Tighten the problem's bounds until they meet or the clock passes `deadline`."""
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
        set_up_problem(worker, &centred, &problem)
        if self.deadline < INFINITY:
            offer_opposite_of_mean(&problem.search)
            if start < self.deadline and not settled(&problem.search):
                self.search_until(&problem, start + (self.deadline - start) / turns)
        else:
            simplify(&problem)
            problem.search.lower = max(
                problem.search.lower, self.enough - equal - problem.pairs
            )
            if not solve_within(&problem.search, FASTEST, self.most_steps, &steps):
                refuse(point, steps, problem.search.cloud.dim)
        cdef double* direction = &self.direction_view[point, 0]
        cdef int upper = attaining_direction(&problem, &centred, direction)
        to_columns(&self.data, &self.points[point, 0], direction)
        self.lower_view[point] = equal + min(problem.pairs + problem.search.lower, upper)
        return self.report(point, equal + upper)


cdef class SignedJob(BoundsJob):
    """Bounds on the count of the origin among the rows, times each of some rows of signs.

    No row may be the origin itself. One with the sign 0 is in every halfspace.
    """

    cdef const signed char[:, ::1] signs

    def __init__(self, columns, signs, most_steps, seconds, enough=0):
        super().__init__(columns, np.zeros((len(signs), columns.d)), most_steps, seconds)
        self.signs, self.enough = signs, enough

    cdef int centre_on(self, Worker* worker, Py_ssize_t point, Cloud* out) except -1 nogil:
        cdef int* members = take_ints(worker, self.data.n)
        cdef int j, c, count = 0
        for j in range(self.data.n):
            members[count] = j
            count += self.signs[point, j] != 0
        centre(worker, &self.data, &self.points[point, 0], members, count, out)
        for c in range(self.data.d):
            for j in range(count):
                out.x[c * out.stride + j] *= self.signs[point, members[j]]
        return self.data.n - count
