"""A screen that many planar queries share, which rules out most directions at once.

Fixed lines cut half a turn into wedges. A point that is on one side of the query at both
edges of a wedge stays there throughout it, and a cumulative table counts such points.
That bounds the count in each wedge from below, and leaves an arc that few points meet.
"""

import numpy as np

from libc.math cimport fabs, sqrt

from depthlib._core.worker cimport spend, take_ints


cdef enum:
    LANES = 16
    MOST_CELLS = 256

# Within FAR, the shear, float32 and the rule for ties move a product by under MARGIN / 2.
cdef double FAR = 500, MARGIN = 1e-3


cdef inline int cell_of(double product, int cells) noexcept nogil:
    """Cut the line into cells that hold about equal parts of a normal sample."""
    return <int>(0.5 * cells * (1 + product / sqrt(4 + product * product)))


cdef class Screen:
    """Tables for points of shape (2, n), centred and with a spread of about 1."""

    def __init__(self, points, Py_ssize_t n_queries):
        self.n = points.shape[1]
        # The tables should cost a small part of what the queries do.
        self.cells = min(int(1.4 * (self.n * n_queries) ** 0.27), MOST_CELLS)
        padded = np.full((2, self.n + LANES), np.nan, np.float32)
        padded[:, : self.n] = np.where(np.abs(points).sum(axis=0) < FAR, points, np.nan)
        self.points = padded
        for edge in range(WEDGES + 1):  # spaced like the buckets of `angle_keys`
            self.normal_y[edge] = 1 - 2.0 * edge / WEDGES
            self.normal_x[edge] = fabs(self.normal_y[edge]) - 1
        self.below = np.zeros((WEDGES, self.cells + 1, self.cells + 1), np.intc)
        with nogil:
            self.tabulate()

    cdef void tabulate(self) noexcept nogil:
        """Let below[w, i, j] count the points before cell i at edge w and j at the next."""
        cdef int[WEDGES + 1] cell
        cdef int i, j, w, total, cells = self.cells
        cdef double x, y
        cdef int* row
        for i in range(self.n):
            x, y = self.points[0, i], self.points[1, i]
            if x == x:
                for w in range(WEDGES + 1):
                    cell[w] = 1 + cell_of(self.normal_x[w] * x + self.normal_y[w] * y, cells)
                for w in range(WEDGES):
                    self.below[w, cell[w], cell[w + 1]] += 1
        for w in range(WEDGES):
            for i in range(1, cells + 1):
                row, total = &self.below[w, i, 0], 0
                for j in range(cells + 1):
                    total += row[j]
                    row[j] = total + row[j - cells - 1]

    cdef unsigned open_wedges(self, double x, double y, double margin) noexcept nogil:
        """Set a bit for each wedge, unless all its counts exceed one that is attained."""
        cdef int[WEDGES + 1] low, high
        cdef int[WEDGES] least
        cdef int w, left, right, last = self.cells, upper = self.n
        cdef int sure = self.below[0, last, last]
        cdef double product
        cdef unsigned bits = 0
        for w in range(WEDGES + 1):
            product = self.normal_x[w] * x + self.normal_y[w] * y
            low[w] = cell_of(product - margin, last)
            high[w] = cell_of(product + margin, last) + 1
        for w in range(WEDGES):
            left, right = sure - self.below[w, high[w], last], self.below[w, low[w], last]
            upper = min(upper, self.n - max(left, right))
            left += self.below[w, high[w], high[w + 1]] - self.below[w, last, high[w + 1]]
            least[w] = min(left, self.below[w, low[w], low[w + 1]])
        for w in range(WEDGES):
            bits |= <unsigned>(least[w] <= upper) << w
        return bits

    cdef int narrow(
        self, Worker* worker, double x, double y, double blur, Arc* arc
    ) except -1 nogil:
        """Narrow a whole `arc` for the query (x, y), of which `blur` is the uncertainty."""
        if not fabs(x) + fabs(y) + blur < FAR:
            return 0
        cdef unsigned bits = self.open_wedges(x, y, MARGIN + blur)
        cdef int w, run = 0, longest = 0, first = 0
        for w in range(2 * WEDGES):  # the arc is what the longest closed run leaves
            run = 0 if bits >> (w % WEDGES) & 1 else run + 1
            if run > longest:
                longest, first = run, (w + 1) % WEDGES
        if longest < WEDGES // 4:
            return 0
        arc.first, arc.end = first, first + WEDGES - longest
        cdef float[7] edges
        cdef int side, sign
        for side in range(2):
            w = arc.end if side else arc.first
            sign = -1 if w >= WEDGES else 1
            edges[3 * side] = sign * self.normal_x[w % WEDGES]
            edges[3 * side + 1] = sign * self.normal_y[w % WEDGES]
            edges[3 * side + 2] = -edges[3 * side] * x - edges[3 * side + 1] * y
        edges[6] = MARGIN + blur
        arc.members = take_ints(worker, self.n + 2 * LANES)
        arc.n_members = worker.vectors.find_between(
            arc.members, &arc.left, &self.points[0, 0], &self.points[1, 0], edges, self.n
        )
        return spend(worker, 200 + self.n // 4)
