"""The exact outlyingness, by a branch and bound over boxes of directions that all points share.

In a box each row projects into an interval. That bounds the median, each row's deviation from
it, the MAD, and so each point's outlyingness. A point leaves the box if its bound is no more
than its best value. A row leaves each of two lists once it is surely on one side of the median,
or of the MAD.

While the same rows give the median and the MAD, the outlyingness is a ratio of linear
functions. So it is greatest at a *corner*, where d - 1 independent ties among those rows meet.
A box whose possible ties have a lower rank holds no corner, and one with just that rank holds
one at most. That ends the boxes in which no bound would, as on a ridge.
"""

import numpy as np

from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs

from depthlib._core.flats cimport dot, normal_to, place_in_box, widest_axis
from depthlib._core.selection cimport select_ranks
from depthlib._core.worker cimport Job, Mark, Worker, spend, take_doubles, take_ints


cdef enum:
    BLOCK = 256  # So many points share one walk of the tree.

# A point leaves a box that cannot raise its outlyingness by this share.
cdef double PRECISION = 1e-10
# A thinner box is within the rounding of its rows.
cdef double THINNEST = 1e-15
# A row beyond so many standard deviations is far. It bears on the speed, and is not tuned.
FAR = 30
# A scale within so many roundoffs is zero, and a distance beyond the second number is not.
cdef double FLAT = 16
cdef double OFF_FLAT = 256


cdef struct Middle:  # the rows that may still give the two middle values of something
    int count
    int* index
    int below  # so many others are surely lower
    double* low  # for each of the rows, its least and greatest value in the box
    double* high
    double[2] least  # the same for the two middle values, which for odd n are one
    double[2] most


cdef struct Ties:  # the normals of the hyperplanes of directions on which two values are equal
    int count
    double* vectors
    double* roundoffs


cdef struct Walk:
    Worker* worker
    double* centre
    double* half
    int last_level


cdef class ExactJob(Job):
    """The outlyingness of points among rows that span their space. Each has its roundoff."""

    cdef readonly object outlyingness
    cdef double[::1] best
    cdef const double[:, ::1] rows, points
    cdef const double[::1] roundoffs, point_roundoffs
    cdef double roundoff  # that of a typical row
    cdef double far
    cdef bint has_far_rows
    cdef int n, d

    def __init__(self, rows, roundoffs, points, point_roundoffs):
        self.rows, self.roundoffs = np.ascontiguousarray(rows), roundoffs
        self.points, self.point_roundoffs = np.ascontiguousarray(points), point_roundoffs
        self.n, self.d = rows.shape
        self.roundoff, self.far = np.median(roundoffs), FAR
        self.has_far_rows = np.abs(rows).max() > FAR
        self.n_points = (len(points) + BLOCK - 1) // BLOCK
        self.best = self.outlyingness = np.zeros(len(points))

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef int i, c, face, turn, d = self.d
        cdef int count = min(self.points.shape[0] - point * BLOCK, <Py_ssize_t>BLOCK)
        cdef int* points = take_ints(worker, count)
        cdef Walk walk = Walk(worker, take_doubles(worker, d), take_doubles(worker, d), 0)
        cdef Middle every
        every.count, every.below, every.index = self.n, 0, take_ints(worker, self.n)
        for i in range(self.n):
            every.index[i] = i
        for i in range(count):
            points[i] = point * BLOCK + i
        # Two shallow walks find good values, by which the last can drop most boxes.
        for turn in range(3):
            walk.last_level = (2 + 2 * turn) * (d - 1) if turn < 2 else INT_MAX
            for face in range(d):
                worker.fraction = <double>face / d if turn == 2 else 0
                for c in range(d):
                    walk.centre[c], walk.half[c] = c == face, c != face
                self.search(&walk, &every, &every, points, count, 0, 0)
        return 0

    cdef int search(
        self, Walk* walk, const Middle* of_median, const Middle* of_mad, const int* points,
        int count, int level, int stalled,
    ) except -1 nogil:
        cdef Mark mark = walk.worker.top
        cdef Middle median, mad
        cdef int* kept = take_ints(walk.worker, count)
        self.narrow(walk, of_median, NULL, &median)
        self.narrow(walk, of_mad, &median, &mad)
        self.try_direction(walk, walk.centre, &median, &mad, points, count)
        count = self.keep_points(walk, &median, &mad, points, count, kept)
        cdef double* widths = take_doubles(walk.worker, self.d)
        self.weigh_widths(walk, &median, &mad, widths)
        cdef int open_rows = median.count + mad.count, axis = widest_axis(widths, self.d)
        stalled = stalled + 1 if open_rows == of_median.count + of_mad.count else 0
        cdef bint may_end = open_rows <= 2 * self.d + 4 or stalled % self.d == self.d - 1
        cdef double middle = walk.centre[axis], width = walk.half[axis] / 2
        if (
            count and level < walk.last_level and widths[axis] / 2 > THINNEST
            and not (may_end and self.ends_by_rank(walk, &median, &mad, kept, count))
        ):
            walk.half[axis], walk.centre[axis] = width, middle - width
            self.search(walk, &median, &mad, kept, count, level + 1, stalled)
            walk.centre[axis] = middle + width
            self.search(walk, &median, &mad, kept, count, level + 1, stalled)
            walk.half[axis], walk.centre[axis] = 2 * width, middle
        walk.worker.top = mark
        return 0

    cdef void weigh_widths(
        self, const Walk* walk, const Middle* median, const Middle* mad, double* widths
    ) noexcept nogil:
        """Stretch the axes along which a far row is undecided, so that they are halved first.

        Such a row is undecided in a thin slab only, which cubes would take too long to fill.
        """
        cdef int i, c
        cdef double farthest
        for c in range(self.d):
            farthest = self.far
            if self.has_far_rows:
                for i in median.index[:median.count]:
                    farthest = max(farthest, fabs(self.rows[i, c]))
                for i in mad.index[:mad.count]:
                    farthest = max(farthest, fabs(self.rows[i, c]))
            widths[c] = walk.half[c] * (farthest / self.far)

    cdef inline double radius(self, const Walk* walk, const double* x) noexcept nogil:
        cdef double total = 0
        cdef int c
        for c in range(self.d):
            total += walk.half[c] * fabs(x[c])
        return total

    cdef int middle_values(
        self, Worker* worker, const double* values, const Middle* among, double* found
    ) except -1 nogil:
        cdef int rank = (self.n - 1) // 2 - among.below
        select_ranks(worker, values, among.count, rank, self.n % 2 == 0, found)
        found[1] = found[1 - self.n % 2]
        return 0

    cdef int narrow(
        self, Walk* walk, const Middle* before, const Middle* median, Middle* out
    ) except -1 nogil:
        """Bound the middle projections or, given their median, the middle deviations."""
        cdef int i, j, count = before.count
        cdef double value, radius, lowest = 0, highest = 0
        cdef double* low = take_doubles(walk.worker, 2 * count)
        cdef double* high = low + count
        if median != NULL:
            lowest = (median.least[0] + median.least[1]) / 2
            highest = (median.most[0] + median.most[1]) / 2
        for j in range(count):
            i = before.index[j]
            value = dot(&self.rows[i, 0], walk.centre, self.d)
            radius = self.radius(walk, &self.rows[i, 0]) + self.roundoffs[i]
            low[j], high[j] = value - radius - highest, value + radius - lowest
            if median != NULL:
                low[j], high[j] = max(0, low[j], -high[j]), max(high[j], -low[j])
        self.middle_values(walk.worker, low, before, out.least)
        self.middle_values(walk.worker, high, before, out.most)
        out.index, out.low, out.high = take_ints(walk.worker, count), low, high
        out.count, out.below = 0, before.below
        for j in range(count):
            out.index[out.count] = before.index[j]
            out.below += high[j] < out.least[0]
            i = high[j] >= out.least[0] and low[j] <= out.most[1]
            low[out.count], high[out.count] = low[j], high[j]
            out.count += i
        return spend(walk.worker, <long long>count * 3 * self.d)

    cdef int try_direction(
        self, Walk* walk, const double* direction, const Middle* median, const Middle* mad,
        const int* points, int count,
    ) except -1 nogil:
        """Raise the points' best values by a direction in the box."""
        cdef double* values = take_doubles(walk.worker, max(median.count, mad.count))
        cdef double[2] middle
        cdef double centre, scale, distance
        cdef int j
        for j in range(median.count):
            values[j] = dot(&self.rows[median.index[j], 0], direction, self.d)
        self.middle_values(walk.worker, values, median, middle)
        centre = (middle[0] + middle[1]) / 2
        for j in range(mad.count):
            values[j] = fabs(dot(&self.rows[mad.index[j], 0], direction, self.d) - centre)
        self.middle_values(walk.worker, values, mad, middle)
        scale = (middle[0] + middle[1]) / 2
        for j in points[:count]:
            distance = fabs(dot(&self.points[j, 0], direction, self.d) - centre)
            if scale > FLAT * self.roundoff:
                # Along a small scale the roundoff could else raise the ratio by much.
                distance = (distance - self.point_roundoffs[j]) / (scale + self.roundoff)
                self.best[j] = max(self.best[j], distance)
            elif distance > OFF_FLAT * (self.point_roundoffs[j] + self.roundoff):
                self.best[j] = INFINITY
        return spend(walk.worker, <long long>count * 3 * self.d)

    cdef int keep_points(
        self, Walk* walk, const Middle* median, const Middle* mad, const int* points, int count,
        int* kept,
    ) noexcept nogil:
        """List the points whose outlyingness the box may raise, and return their number."""
        cdef double lowest = (median.least[0] + median.least[1]) / 2
        cdef double highest = (median.most[0] + median.most[1]) / 2
        cdef double value, reach, scale = (mad.least[0] + mad.least[1]) / 2
        cdef int j, n_kept = 0
        for j in points[:count]:
            value = dot(&self.points[j, 0], walk.centre, self.d)
            reach = max(value - lowest, highest - value) + self.radius(walk, &self.points[j, 0])
            kept[n_kept] = j
            if self.best[j] < INFINITY:
                n_kept += reach > (self.best[j] + PRECISION * (1 + self.best[j])) * scale
        return n_kept

    cdef int ends_by_rank(
        self, Walk* walk, const Middle* median, const Middle* mad, const int* points, int count
    ) except -1 nogil:
        """Try the box's corner if it has one at most, and say whether that is so."""
        cdef int d = self.d, most = 2 * median.count + 4 * mad.count
        cdef Ties ties = Ties(
            0, take_doubles(walk.worker, <Py_ssize_t>most * d), take_doubles(walk.worker, most)
        )
        cdef double* place = take_doubles(walk.worker, 2 * d)
        cdef double* corner = place + d
        cdef double error
        cdef int c, rank
        cdef int lower = self.add_median_ties(median, 0, &ties)
        cdef int upper = lower if self.n % 2 else self.add_median_ties(median, 1, &ties)
        for c in range(d):
            place[c] = (self.rows[lower, c] + self.rows[upper, c]) / 2
        error = self.roundoffs[lower] + self.roundoffs[upper]
        for c in range(2 - self.n % 2):
            self.add_mad_ties(walk, mad, c, place, error, &ties)
        rank = normal_to(ties.vectors, ties.roundoffs, ties.count, d, corner, &error)
        spend(walk.worker, <long long>ties.count * d * d * 2)
        if rank == d - 1 and place_in_box(corner, error, walk.centre, walk.half, d):
            for c in range(d):  # The two lists hold only within the box.
                corner[c] = min(corner[c], walk.centre[c] + walk.half[c])
                corner[c] = max(corner[c], walk.centre[c] - walk.half[c])
            self.try_direction(walk, corner, median, mad, points, count)
        return rank < d

    cdef int add_median_ties(self, const Middle* median, int which, Ties* ties) noexcept nogil:
        """Add the ties among the rows that may give one middle value. Return the first row."""
        cdef int j, i, first = -1
        for j in range(median.count):
            if may_give(median, j, which):
                i = median.index[j]
                first = i if first < 0 else first
                add_tie(
                    ties, self.d, &self.rows[i, 0], 1, &self.rows[first, 0], -1, NULL,
                    self.roundoffs[i] + self.roundoffs[first],
                )
        return first

    cdef void add_mad_ties(
        self, Walk* walk, const Middle* mad, int which, const double* place, double roundoff,
        Ties* ties,
    ) noexcept nogil:
        """Add those among the deviations from a place that stands for the median."""
        cdef int j, i, first = -1
        cdef double side, first_side = 0, level = dot(place, walk.centre, self.d)
        cdef const double* row
        for j in range(mad.count):
            if not may_give(mad, j, which):
                continue
            i = mad.index[j]
            row = &self.rows[i, 0]
            side = 1 if dot(row, walk.centre, self.d) > level else -1
            if first < 0:
                first, first_side = i, side
            add_tie(
                ties, self.d, row, side, &self.rows[first, 0], -first_side, place,
                self.roundoffs[i] + self.roundoffs[first] + roundoff,
            )
            if mad.low[j] == 0:  # It may lie on either side of the median.
                add_tie(ties, self.d, row, 1, place, -1, NULL, self.roundoffs[i] + roundoff)


cdef inline bint may_give(const Middle* among, int j, int which) noexcept nogil:
    return among.high[j] >= among.least[which] and among.low[j] <= among.most[which]


cdef inline void add_tie(
    Ties* ties, int d, const double* x, double a, const double* y, double b,
    const double* origin, double roundoff,
) noexcept nogil:
    """Add a (x - origin) + b (y - origin). The origin is needed only if a + b is not 0."""
    cdef double* vector = ties.vectors + <Py_ssize_t>ties.count * d
    cdef int c
    for c in range(d):
        vector[c] = a * x[c] + b * y[c] - ((a + b) * origin[c] if a + b else 0)
    ties.roundoffs[ties.count] = roundoff
    ties.count += 1
