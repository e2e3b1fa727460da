"""Walk over the facets of a zonoid region, for rows in general position.

The region of the mass k is the hull of the means of k rows. The plane of a facet holds d rows
and has j rows beyond it, where the mass m = k - j that is left for those d lies between 0 and
d. To reach a neighbour, one of the d rows is dropped: to the far side if m > 1, or to the near
side if m < d - 1. The plane turns about the others, until it meets a new row.

Let h(x) be the height above the plane, and b(x) the dropped row's barycentric coordinate. The
turned planes are q h + b = 0, so a row is met at q = -b / h. The first is the one with the
greatest q if the dropped row goes to the far side, and the one with the least q otherwise.

The walk gives up as soon as any further row lies within rounding of a plane.
"""

import numpy as np

from libc.math cimport INFINITY, NAN, sqrt
from libc.stdint cimport uint16_t, uint64_t

from depthlib._core.worker cimport Job, Worker, spend, take_doubles

from depthlib._core.columns import padded_columns


cdef enum:
    MOST_COLUMNS = 8

cdef struct Facet:
    uint16_t rows[MOST_COLUMNS]  # They are in rising order.
    uint16_t beyond
    uint16_t witness  # This row was dropped on the way here, and so tells the sides apart.
    unsigned char is_witness_beyond
    unsigned char walked[2]  # Bit i says that row i needs no drop to the near side, or the far.

cdef struct Frame:  # These are affine functions, whose last term is the constant.
    double height[MOST_COLUMNS + 1]
    double barycentric[MOST_COLUMNS][MOST_COLUMNS + 1]
    double thickness  # This is the least height of a row above the flat of the earlier ones.
    double area  # This is that of the parallelepiped on the edges from the first row.


cdef inline double remove_parts(
    double* vector, double (*basis)[MOST_COLUMNS], double* parts, int count, int d
) noexcept nogil:
    """Move a vector's parts along the basis to `parts`; scale the rest, and give its length."""
    cdef int k, c
    cdef double part, length = 0
    for _ in range(2):  # A second pass removes the rounding of the first.
        for k in range(count):
            part = 0
            for c in range(d):
                part += vector[c] * basis[k][c]
            for c in range(d):
                vector[c] -= part * basis[k][c]
            parts[k] += part
    for c in range(d):
        length += vector[c] * vector[c]
    length = sqrt(length)
    part = 1 / length
    for c in range(d):
        vector[c] *= part
    return length


cdef class WalkJob(Job):
    """All the facets, from a first one that has a `witness` row on its near side.

    For each facet with at least `fewest_beyond` rows beyond, it gives a line of `planes`, which
    is the outer normal and the constant, and its `corners`, which are its d rows. If `keys` has
    a number for each row, it also gives the facet's `beyond` count, the `sums` of those rows
    and of their keys, and its `areas`. `count` lines are filled, and are all if it
    `is_complete`.
    """

    cdef const double[:, ::1] rows, columns
    cdef const uint64_t[::1] keys
    cdef int n, d, fewest_beyond
    cdef double mass, roundoff, reach
    cdef object memory
    cdef Facet* facets
    cdef int[::1] table  # It holds the facets' numbers plus 1, by the hash of their rows.
    cdef Py_ssize_t n_facets, room
    cdef readonly Py_ssize_t count
    cdef readonly bint is_complete
    cdef readonly object planes, corners, beyond, sums, key_sums, areas
    cdef double[:, ::1] plane_view, sum_view
    cdef uint16_t[:, ::1] corner_view
    cdef uint16_t[::1] beyond_view
    cdef uint64_t[::1] key_view
    cdef double[::1] area_view

    def __init__(self, rows, mass, roundoff, first, witness, room, fewest_beyond, keys):
        self.rows, (self.n, self.d) = rows, rows.shape
        self.columns = padded_columns(np.column_stack([rows, np.ones(len(rows))]))
        self.mass, self.roundoff, self.fewest_beyond = mass, roundoff, fewest_beyond
        self.reach, self.keys = 2 * np.linalg.norm(rows, axis=1).max(), keys
        self.n_points, self.room = 1, room
        cdef unsigned char[::1] memory = np.empty(room * sizeof(Facet), np.uint8)
        self.memory, self.facets = memory, <Facet*>&memory[0]
        self.table = np.zeros(1 << int(1.25 * room).bit_length(), np.intc)
        self.plane_view = self.planes = np.empty((room, self.d + 1))
        self.corner_view = self.corners = np.empty((room, self.d), np.uint16)
        size = room if len(keys) else 0
        self.beyond_view = self.beyond = np.empty(size, np.uint16)
        self.sum_view = self.sums = np.empty((size, self.d))
        self.key_view = self.key_sums = np.empty(size, np.uint64)
        self.area_view = self.areas = np.empty(size)
        cdef Facet start
        for i, row in enumerate(first[0]):
            start.rows[i] = row
        start.beyond, start.witness, start.is_witness_beyond = first[1], witness, False
        self.find_or_add(&start)

    cdef Facet* find_or_add(self, const Facet* facet) noexcept nogil:
        """Return the stored facet with these rows and this count, or NULL if out of room."""
        cdef uint64_t place = facet.beyond, mask = self.table.shape[0] - 1
        cdef Facet* stored
        cdef int i, differences
        for i in range(self.d):
            place = (place + facet.rows[i]) * 0x9E3779B97F4A7C15ULL
        place = (place >> 32) & mask
        while self.table[place]:
            stored = &self.facets[self.table[place] - 1]
            differences = stored.beyond ^ facet.beyond
            for i in range(self.d):
                differences |= stored.rows[i] ^ facet.rows[i]
            if not differences:
                return stored
            place = (place + 1) & mask
        if self.n_facets == self.room:
            return NULL
        stored = &self.facets[self.n_facets]
        stored[0] = facet[0]
        stored.walked[0] = stored.walked[1] = 0
        self.n_facets += 1
        self.table[place] = self.n_facets
        return stored

    cdef void find_frame(self, const Facet* facet, Frame* frame) noexcept nogil:
        """Write the edges from the first row as L Q, by Gram and Schmidt, and invert that."""
        cdef double basis[MOST_COLUMNS][MOST_COLUMNS]
        cdef double lower[MOST_COLUMNS][MOST_COLUMNS]
        cdef int i, k, c, d = self.d
        cdef const double* origin = &self.rows[facet.rows[0], 0]
        cdef double* gradient
        frame.thickness, frame.area = INFINITY, 1
        for i in range(d):  # The last edge leads to the witness, and gives the normal.
            k = facet.rows[i + 1] if i + 1 < d else facet.witness
            for c in range(d):
                basis[i][c], lower[i][c] = self.rows[k, c] - origin[c], 0
            lower[i][i] = remove_parts(basis[i], basis, lower[i], i, d)
        for c in range(d + 1):
            frame.barycentric[0][c] = 1 if c == d else 0
        for i in range(d - 2, -1, -1):
            frame.thickness = min(frame.thickness, lower[i][i])
            frame.area *= lower[i][i]
            gradient = frame.barycentric[i + 1]
            gradient[d] = 0
            for c in range(d):
                gradient[c] = basis[i][c]
                for k in range(i + 1, d - 1):
                    gradient[c] -= lower[k][i] * frame.barycentric[k + 1][c]
                gradient[c] /= lower[i][i]
                gradient[d] -= gradient[c] * origin[c]
            for c in range(d + 1):
                frame.barycentric[0][c] -= gradient[c]
        frame.height[d] = 0
        for c in range(d):
            frame.height[c] = basis[d - 1][c] if facet.is_witness_beyond else -basis[d - 1][c]
            frame.height[d] -= frame.height[c] * origin[c]

    cdef inline void evaluate(self, Worker* worker, const double* function, double* out) \
            noexcept nogil:
        worker.vectors.combine(
            out, &self.columns[0, 0], function, self.d + 1, self.columns.shape[1]
        )

    cdef bint visit_facet(
        self, Worker* worker, Facet* facet, const Frame* frame, double* heights, double* values
    ) noexcept nogil:
        """Record a facet and add its neighbours. Return False if the walk must give up."""
        cdef double near = self.roundoff * (1 + self.reach / frame.thickness)
        cdef double left = self.mass - facet.beyond
        cdef double q, least, greatest
        cdef int i, j, n = self.n, d = self.d, lowest = 0, highest = 0
        cdef bint to_near, to_far
        self.evaluate(worker, frame.height, heights)
        for i in range(d):
            heights[facet.rows[i]] = NAN
        cdef int above = 0, below = 0
        for j in range(n):
            above += heights[j] > near
            below += heights[j] < -near
        if above != facet.beyond or above + below != n - d:
            return False
        if facet.beyond >= self.fewest_beyond and not self.record(facet, frame, heights):
            return False
        for j in range(n):
            heights[j] = -1 / heights[j]
        for i in range(d):
            to_near = left < d - 1 and not facet.walked[0] >> i & 1
            to_far = left > 1 and not facet.walked[1] >> i & 1
            if not (to_near or to_far):
                continue
            self.evaluate(worker, frame.barycentric[i], values)
            least, greatest = INFINITY, -INFINITY
            for j in range(n):
                q = values[j] * heights[j]
                if q < least:
                    least, lowest = q, j
                if q > greatest:
                    greatest, highest = q, j
            if to_near and not self.step(facet, i, False, lowest, heights[lowest] < 0):
                return False
            if to_far and not self.step(facet, i, True, highest, heights[highest] < 0):
                return False
        return True

    cdef inline bint has_twin(self, const Facet* facet) noexcept nogil:
        """Say whether the plane halves the other rows, so that both its sides are facets."""
        return 2 * facet.beyond == self.n - self.d

    cdef bint step(
        self, const Facet* facet, int dropped, bint to_far, int met, bint was_beyond
    ) noexcept nogil:
        """Add the neighbour in which the row that was met replaces the dropped one."""
        cdef Facet neighbour = facet[0]
        cdef int place = dropped
        while place > 0 and neighbour.rows[place - 1] > met:
            neighbour.rows[place] = neighbour.rows[place - 1]
            place -= 1
        while place + 1 < self.d and neighbour.rows[place + 1] < met:
            neighbour.rows[place] = neighbour.rows[place + 1]
            place += 1
        neighbour.rows[place] = met
        neighbour.beyond = facet.beyond + to_far - was_beyond
        neighbour.witness, neighbour.is_witness_beyond = facet.rows[dropped], to_far
        cdef Facet* stored = self.find_or_add(&neighbour)
        if stored != NULL and not self.has_twin(stored):
            stored.walked[was_beyond] |= 1 << place  # That drop would only lead back here.
        return stored != NULL

    cdef bint record(self, const Facet* facet, const Frame* frame, const double* heights) \
            noexcept nogil:
        cdef Py_ssize_t line = self.count
        cdef int j, c
        if line == self.room:
            return False
        self.count += 1
        for c in range(self.d + 1):
            self.plane_view[line, c] = frame.height[c]
        for c in range(self.d):
            self.corner_view[line, c] = facet.rows[c]
        if not self.keys.shape[0]:
            return True
        self.beyond_view[line], self.area_view[line] = facet.beyond, frame.area
        self.key_view[line] = 0
        for c in range(self.d):
            self.sum_view[line, c] = 0
        for j in range(self.n):
            if heights[j] > 0:
                self.key_view[line] += self.keys[j]
                for c in range(self.d):
                    self.sum_view[line, c] += self.rows[j, c]
        return True

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef double* heights = take_doubles(worker, self.columns.shape[1])
        cdef double* values = take_doubles(worker, self.columns.shape[1])
        cdef Py_ssize_t visited = 0
        cdef Facet* facet
        cdef Frame frame
        while visited < self.n_facets:
            facet = &self.facets[visited]
            for _ in range(2 if self.has_twin(facet) else 1):
                self.find_frame(facet, &frame)
                if not self.visit_facet(worker, facet, &frame, heights, values):
                    return 0
                facet.is_witness_beyond = not facet.is_witness_beyond
            visited += 1
            worker.fraction = <double>visited / self.room
            spend(worker, 300 + 2 * self.n * self.d)
        self.is_complete = True
        return 0
