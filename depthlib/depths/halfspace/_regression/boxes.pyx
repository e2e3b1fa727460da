"""Rule out boxes of fits that cannot be deeper than the best one so far.

A row is a vector (1, x, y), and a fit is a direction w, which gives its residual the sign of
their product. A *split* is the signs of some linear function of x. A fit's count is at most its
zero residuals, plus the fewer of those that agree and disagree with any split. In a box, most
residuals have a sure sign. If `tally` is the sum of those signs times the split's, then

    the count of every fit in the box <= (n + undecided - |tally|) / 2.

Some deepest fit passes through p rows. So a small box is ended by trying those fits. The kernel
only bounds: what its pool of splits cannot rule out, it hands back to be counted exactly.
"""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from depthlib._core.flats cimport dot, normal_to, place_in_box, widest_axis
from depthlib._core.worker cimport Job, Mark, Worker, now, spend, take_doubles, take_ints


cdef enum Outcome:
    ENDED
    PAUSED     # What is left of the box has been handed back.
    OVER_COST  # Halving has cost a larger box as much as its leaf would.

# After so many boxes a task pauses, so that the threads share the work evenly.
cdef double BOXES_IN_TASK = 4000
# It does not pause within a box that has up to so many fits, which must see its own cost.
cdef double FEW_FITS = 1e7
# Measured on normal rows: halving a box takes as long as trying so many fits.
cdef double FITS_PER_BOX = 2
# A thinner box is within the rounding of its rows.
cdef double THINNEST = 1e-14
# A fit counts a residual below this as zero, which can only raise its bound.
cdef double GENEROUS = 1e-9


cdef struct Rows:  # the undecided rows of a box, and what the others add up to
    int count
    int* index
    double* value   # the product with the centre
    double* radius  # how far that can change within the box
    int* tally      # one for each split


cdef struct Task:
    Worker* worker
    Py_ssize_t number
    double* centre
    double* half
    double boxes  # the work so far
    int corners   # how many it has handed back


cdef double choose(int k, int p) noexcept nogil:
    cdef double count = 1
    cdef int i
    for i in range(p):
        count = count * (k - i) / (i + 1)
    return count


cdef inline void add_signs(int* tally, const int* signs, bint plus, int count) noexcept nogil:
    cdef int s
    if plus:
        for s in range(count):
            tally[s] += signs[s]
    else:
        for s in range(count):
            tally[s] -= signs[s]


cdef class BoxJob(Job):
    """Search each of some boxes, which are rows of a centre and then its half-widths.

    For each box there are three lists. `open_boxes` has what is left of it, with the bounds.
    `centres` has directions, and `corners` has sets of p rows, that may beat `best`. A leaf
    that finds over `most_corners` stays open, since a larger pool will rule out most of them.
    """

    cdef readonly list open_boxes, centres, corners
    cdef public bint halves  # False takes every box as a leaf, which suits very few rows.
    cdef const double[:, ::1] rows, boxes
    cdef const double[::1] roundoffs
    cdef const int[:, ::1] splits
    cdef int n, p, d, n_splits, best, most_corners
    cdef double deadline

    def __init__(
        self, rows, roundoffs, splits, int n_splits, int best, boxes, int most_corners,
        double seconds,
    ):
        self.most_corners = most_corners
        self.rows, self.roundoffs, self.splits, self.boxes = rows, roundoffs, splits, boxes
        self.n, self.d = rows.shape
        self.p, self.n_splits, self.best = self.d - 1, n_splits, best
        self.n_points, self.deadline = len(boxes), now() + seconds
        self.open_boxes = [[] for _ in boxes]
        self.centres = [[] for _ in boxes]
        self.corners = [[] for _ in boxes]

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef int i, c, d = self.d
        cdef double value, radius
        cdef Rows rows
        cdef Task task = Task(worker, point, take_doubles(worker, 2 * d), NULL, 0, 0)
        memcpy(task.centre, &self.boxes[point, 0], 2 * d * sizeof(double))
        task.half = task.centre + d
        self.make_room(worker, &rows, self.n)
        for i in range(self.n_splits):
            rows.tally[i] = 0
        for i in range(self.n):
            value, radius = dot(&self.rows[i, 0], task.centre, d), self.roundoffs[i]
            for c in range(d):
                radius += task.half[c] * fabs(self.rows[i, c])
            self.sort_in(&rows, i, value, radius)
        spend(worker, <long long>self.n * (d + self.n_splits // 4))
        return self.search(&task, &rows, 0, 0, INFINITY)

    cdef int make_room(self, Worker* worker, Rows* rows, int count) except -1 nogil:
        rows.count, rows.index = 0, take_ints(worker, count + self.n_splits)
        rows.value = take_doubles(worker, 2 * count)
        rows.radius, rows.tally = rows.value + count, rows.index + count
        return 0

    cdef inline void sort_in(
        self, Rows* rows, int i, double value, double radius
    ) noexcept nogil:
        if fabs(value) > radius:
            add_signs(rows.tally, &self.splits[i, 0], value > 0, self.n_splits)
        else:
            rows.index[rows.count] = i
            rows.value[rows.count], rows.radius[rows.count] = value, radius
            rows.count += 1

    cdef int bound(self, const int* tally, int undecided) noexcept nogil:
        cdef int s, largest = 0
        for s in range(self.n_splits):
            largest = max(largest, tally[s], -tally[s])
        return (self.n + undecided - largest) // 2

    cdef int bound_of_fit(
        self, Task* task, const Rows* rows, const double* fit, double slack
    ) except -1 nogil:
        """Bound the count of one fit in the box."""
        cdef Mark mark = task.worker.top
        cdef int* tally = take_ints(task.worker, self.n_splits)
        cdef int i, zeros = 0
        cdef double value
        memcpy(tally, rows.tally, self.n_splits * sizeof(int))
        for i in rows.index[:rows.count]:
            value = dot(&self.rows[i, 0], fit, self.d)
            if fabs(value) <= slack + self.roundoffs[i]:
                zeros += 1
            else:
                add_signs(tally, &self.splits[i, 0], value > 0, self.n_splits)
        zeros = self.bound(tally, zeros)
        task.worker.top = mark
        spend(task.worker, <long long>rows.count * (self.d + self.n_splits // 4))
        return zeros

    cdef int search(
        self, Task* task, Rows* rows, int level, int stalled, double allowed
    ) except -1 nogil:
        """Search the task's present box, whose last `stalled` halvings decided no row."""
        cdef int outcome, bound = self.bound(rows.tally, rows.count)
        if rows.count < self.p or bound <= self.best:
            return ENDED
        task.boxes += 1
        if task.boxes > allowed:
            return OVER_COST
        if level > 0 and self.must_pause(task, rows, level, allowed):
            return self.hand_back(task, bound)
        if stalled and stalled % self.p == 0 and self.ends_by_rank(task, rows):
            return ENDED
        cdef double fits = choose(rows.count, self.p), own = task.boxes + fits / FITS_PER_BOX
        cdef bint is_wide = task.half[widest_axis(task.half, self.d)] > THINNEST
        if self.halves and is_wide and rows.count > self.d:
            own = own if fits <= FEW_FITS else INFINITY
            outcome = self.halve(task, rows, level, stalled, min(own, allowed), bound)
            if outcome != OVER_COST or allowed <= own:
                return outcome
        task.boxes += fits / FITS_PER_BOX
        return self.try_all_fits(task, rows, bound)

    cdef int must_pause(
        self, Task* task, Rows* rows, int level, double allowed
    ) except -1 nogil:
        """Say whether the time or the task is over, or the pool lacks a split."""
        if level % self.p:
            return False
        cdef bint is_long = task.boxes > BOXES_IN_TASK and allowed == INFINITY
        if task.corners or is_long or self.is_late():
            return True
        if self.bound_of_fit(task, rows, task.centre, 0) <= self.best:
            return False
        if fabs(task.centre[self.p]) < GENEROUS:  # It is vertical, and so no fit.
            return False
        with gil:
            self.centres[task.number].append([x for x in task.centre[:self.d]])
        return True

    cdef bint is_late(self) noexcept nogil:
        return self.deadline < INFINITY and now() > self.deadline

    cdef int hand_back(self, Task* task, int bound) except -1 with gil:
        box = np.array([x for x in task.centre[:2 * self.d]])
        self.open_boxes[task.number].append((bound, box))
        return PAUSED

    cdef int halve(
        self, Task* task, Rows* rows, int level, int stalled, double allowed, int bound
    ) except -1 nogil:
        cdef Mark mark = task.worker.top
        cdef int j, outcome = ENDED, axis = widest_axis(task.half, self.d)
        cdef double x, middle = task.centre[axis], width = task.half[axis] / 2
        cdef double step = -width if middle > 0 else width  # The first fit lies at 0.
        cdef Rows part
        self.make_room(task.worker, &part, rows.count)
        task.half[axis] = width
        for _ in range(2):
            task.centre[axis] = middle + step
            if outcome == PAUSED:
                self.hand_back(task, bound)
            elif outcome == ENDED:
                part.count = 0
                memcpy(part.tally, rows.tally, self.n_splits * sizeof(int))
                for j in range(rows.count):
                    x = self.rows[rows.index[j], axis]
                    self.sort_in(
                        &part, rows.index[j], rows.value[j] + step * x,
                        rows.radius[j] - width * fabs(x),
                    )
                spend(task.worker, 100 + <long long>rows.count * (4 + self.n_splits // 16))
                outcome = self.search(
                    task, &part, level + 1, stalled + 1 if part.count == rows.count else 0,
                    allowed,
                )
            step = -step
        task.centre[axis], task.half[axis] = middle, 2 * width
        task.worker.top = mark
        return outcome

    cdef int rank_of(
        self, Worker* worker, const int* chosen, int count, int d, double* normal, double* error
    ) except -1 nogil:
        """Return the rank of the first d coordinates of some rows, as `normal_to` does."""
        cdef Mark mark = worker.top
        cdef double* vectors = take_doubles(worker, <Py_ssize_t>count * (d + 1))
        cdef double* roundoffs = vectors + <Py_ssize_t>count * d
        cdef int j
        for j in range(count):
            memcpy(vectors + j * d, &self.rows[chosen[j], 0], d * sizeof(double))
            roundoffs[j] = self.roundoffs[chosen[j]]
        j = normal_to(vectors, roundoffs, count, d, normal, error)
        worker.top = mark
        spend(worker, <long long>count * d * d * 2)
        return j

    cdef int ends_by_rank(self, Task* task, Rows* rows) except -1 nogil:
        """End a box whose undecided rows all lie on one fit, as tied rows do."""
        return self.try_fit(task, rows, rows.index, rows.count) <= self.p

    cdef int try_fit(
        self, Task* task, Rows* rows, const int* chosen, int count
    ) except -1 nogil:
        """Hand back the fit through some rows, if it may be the best. Return their rank."""
        cdef Mark mark = task.worker.top
        cdef double* fit = take_doubles(task.worker, self.d)
        cdef double error
        cdef int rank = self.rank_of(task.worker, chosen, count, self.d, fit, &error)
        if (
            rank == self.p
            and place_in_box(fit, error, task.centre, task.half, self.d)
            and self.bound_of_fit(task, rows, fit, GENEROUS + 4 * self.d * error) > self.best
            # If their predictors alone are dependent, the rows lie on a vertical hyperplane.
            and self.rank_of(task.worker, chosen, count, self.p, fit, &error) == self.p
        ):
            task.corners += 1
            with gil:
                self.corners[task.number].append([i for i in chosen[:count]])
        task.worker.top = mark
        return rank

    cdef int try_all_fits(self, Task* task, Rows* rows, int bound) except -1 nogil:
        """End the box as a leaf, by the fits through each p of its undecided rows."""
        cdef Mark mark = task.worker.top
        cdef int j, p = self.p
        cdef int* places = take_ints(task.worker, 2 * p)
        cdef int* chosen = places + p
        for j in range(p):
            places[j] = j
        while True:
            for j in range(p):
                chosen[j] = rows.index[places[j]]
            self.try_fit(task, rows, chosen, p)
            j = p - 1
            while j >= 0 and places[j] == rows.count - p + j:
                j -= 1
            if j < 0 or task.corners > self.most_corners or (j < p - 1 and self.is_late()):
                break
            places[j] += 1
            for j in range(j + 1, p):
                places[j] = places[j - 1] + 1
        task.worker.top = mark
        return ENDED if j < 0 else self.hand_back(task, bound)
