"""Searches within a budget of steps. Each count is attained by some direction."""

import numpy as np

from libc.math cimport INFINITY

from depthlib._core.cloud cimport to_columns
from depthlib._core.lines cimport Line, sweep
from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport Worker, limit_steps, take
from depthlib.depths.halfspace._planar.angles cimport Plane
from depthlib.depths.halfspace._planar.buckets cimport FEWEST_FOR_BUCKETS, bucketed_depth
from depthlib.depths.halfspace._search.descent cimport descend
from depthlib.depths.halfspace._search.frame cimport Frame, build_frame
from depthlib.depths.halfspace._search.jobs cimport HalfspaceJob
from depthlib.depths.halfspace._search.quick cimport SharedFrame, quick_count
from depthlib.depths.halfspace._search.state cimport Search, settled
from depthlib.depths.halfspace._planar.sweep cimport least_in_gaps
from depthlib.depths.halfspace._search.strategy cimport (
    FASTEST, Problem, attaining_direction, set_up_problem, simplify, solve_within,
)

from depthlib._core.worker import OutOfTime


# A proof that was begun may go on for this many times `most_steps`.
cdef double OVERRUN = 2


cdef class WitnessJob(HalfspaceJob):
    """Where a proof needs over `most_steps`, the count is only the least one found.

    A proof begins if its estimate is within them, and ends on the work really done.
    """

    cdef readonly object directions
    cdef double[:, ::1] direction_view
    cdef Plane plane

    def __init__(self, columns, points, most_steps):
        super().__init__(columns, points, most_steps)
        self.direction_view = self.directions = np.ones(points.shape)
        if self.data.d == 2 and self.data.n >= FEWEST_FOR_BUCKETS:
            self.plane = Plane(columns, len(points))

    cdef int search_within_budget(self, Problem* problem) except -1 with gil:
        """Search until the problem is settled or its steps are spent."""
        cdef double steps
        limit_steps(problem.search.worker, OVERRUN * self.most_steps)
        try:
            with nogil:
                solve_within(&problem.search, FASTEST, self.most_steps, &steps)
        except OutOfTime:
            pass
        finally:
            limit_steps(problem.search.worker, INFINITY)
        return 0

    cdef int count(self, Worker* worker, Py_ssize_t point, double* direction) except -1 nogil:
        """Return the point's count, and set `direction`, of length d, to one that has it."""
        cdef Cloud cloud
        cdef Problem problem
        cdef Line* lines
        cdef double steps
        cdef int count = -1
        if self.plane is not None:
            count = bucketed_depth(
                worker, &self.data, self.plane, &self.points[point, 0], direction
            )
        if count >= 0:
            return count
        count = self.centre_on(worker, point, &cloud)
        if cloud.dim == 2:
            lines = <Line*>take(worker, cloud.n * sizeof(Line))
            sweep(worker, &cloud, NULL, cloud.n, lines)
            return count + least_in_gaps(
                worker, &cloud, lines, cloud.n, cloud.n, cloud.n // 2 + (cloud.n > 0), direction
            )
        set_up_problem(worker, &cloud, &problem)
        simplify(&problem)
        if self.most_steps < INFINITY:
            self.search_within_budget(&problem)
        else:
            solve_within(&problem.search, FASTEST, INFINITY, &steps)
        return count + attaining_direction(&problem, &cloud, direction)

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef double* direction = &self.direction_view[point, 0]
        self.report(point, self.count(worker, point, direction))
        to_columns(&self.data, &self.points[point, 0], direction)
        return 0


cdef class CutoffJob(WitnessJob):
    """Whether each point's count is below `cutoff`, and if so a direction that shows it.

    A count is that of the direction, and need not be the least.
    """

    cdef SharedFrame frame
    cdef int cutoff

    def __init__(self, columns, points, SharedFrame frame, int cutoff):
        super().__init__(columns, points, INFINITY)
        self.frame, self.cutoff = frame, cutoff

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef int count = -1
        if self.frame is not None:
            count = quick_count(
                worker, &self.data, self.frame, &self.points[point, 0], self.cutoff,
                &self.direction_view[point, 0],
            )
        if count >= 0:
            return self.report(point, count)
        if self.data.d <= 2:
            return WitnessJob.solve(self, worker, point)
        cdef double* direction = &self.direction_view[point, 0]
        self.report(point, self.count_below(worker, point, direction))
        to_columns(&self.data, &self.points[point, 0], direction)
        return 0

    cdef int count_below(
        self, Worker* worker, Py_ssize_t point, double* direction
    ) except -1 nogil:
        """Return a count below the cutoff, and set its `direction`; or return the cutoff."""
        cdef Cloud cloud
        cdef Problem problem
        cdef Search* search = &problem.search
        cdef double steps
        cdef int equal = self.centre_on(worker, point, &cloud)
        set_up_problem(worker, &cloud, &problem)
        simplify(&problem)
        cdef int cutoff = self.cutoff - equal - problem.pairs
        search.target = min(search.target, cutoff)
        search.lower = max(search.lower, cutoff - 1)  # so the first lower count settles it
        solve_within(search, FASTEST, INFINITY, &steps)
        if search.target >= cutoff:
            return self.cutoff
        return equal + attaining_direction(&problem, &cloud, direction)


cdef class DescentJob(HalfspaceJob):
    """Upper bounds on the counts from some descents each, with no proof.

    The first starts from the mean. The others start at random, and fewer are always the first.
    """

    cdef int descents, first

    def __init__(self, columns, points, int descents, int seed):
        super().__init__(columns, points, 0)
        self.descents, self.first = descents, 1 + seed

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef Cloud cloud
        cdef Problem problem
        cdef Frame frame
        cdef double steps
        cdef Search* search = &problem.search
        cdef int equal = self.centre_on(worker, point, &cloud)
        set_up_problem(worker, &cloud, &problem)
        simplify(&problem)
        if search.cloud.dim <= 2:  # where the exact count is as quick
            solve_within(search, FASTEST, INFINITY, &steps)
        elif not settled(search):
            build_frame(worker, search.cloud, &frame)
            descend(search, &frame, 0, 1)
            if not settled(search):
                descend(search, &frame, self.first, self.first + self.descents - 1)
        return self.report(point, equal + problem.pairs + search.target)
