"""A screen that many planar queries share, which rules out most directions at once.

Fixed lines cut half a turn into wedges. A point that is on one side of the query at both
edges of a wedge stays there throughout it, and a cumulative table counts such points.
That bounds the count in each wedge from below, and leaves an arc that few points meet.
Those are found in blocks of neighbours, by the blocks' bounding boxes.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport fabs, isnan, sqrt

from depthlib._core.worker cimport LANES, spend, take_ints

from depthlib.depths.halfspace._planar.blocks import pack_blocks


cdef enum:
    MOST_CELLS = 256
    # This many points pass between two looks for Ctrl-C.
    BATCH = 100_000

# Within FAR, the shear, float32 and the rule for ties move a product by under MARGIN / 2.
cdef double FAR = 500, SLACK = 1e-3


cdef inline int cell_of(double product, int cells) noexcept nogil:
    """Cut the line into cells that hold about equal parts of a normal sample."""
    return <int>(0.5 * cells * (1 + product / sqrt(4 + product * product)))


cdef class Screen:
    """Tables for points of shape (2, n), centred and with a spread of about 1."""

    def __init__(self, points, Py_ssize_t n_queries):
        self.n = points.shape[1]
        # The tables should cost a small part of what the queries do.
        self.cells = min(int(1.4 * (self.n * n_queries) ** 0.27), MOST_CELLS)
        points = np.where(np.abs(points).sum(axis=0) < FAR, points, np.nan)
        order, boxes = pack_blocks(points, BLOCK)
        self.rows = order.astype(np.intc)
        self.boxes = np.hstack([boxes, np.full((4, LANES), np.nan)]).astype(np.float32, "C")
        for edge in range(WEDGES + 1):  # spaced like the buckets of `angle_keys`
            self.normal_y[edge] = 1 - 2.0 * edge / WEDGES
            self.normal_x[edge] = fabs(self.normal_y[edge]) - 1
        self.below = np.zeros((WEDGES, self.cells + 1, self.cells + 1), np.intc)
        points = points.take(order, axis=1)  # neighbours meet the same cells, in the cache
        for start in range(0, self.n, BATCH):
            self.count(points, start, min(start + BATCH, self.n))
            PyErr_CheckSignals()
        self.accumulate()

    cdef void count(self, const double[:, ::1] points, int start, int end) noexcept nogil:
        """Count these points by their cells at the two edges of each wedge."""
        cdef int[WEDGES + 1] cell
        cdef int i, w, cells = self.cells
        cdef double x, y
        for i in range(start, end):
            x, y = points[0, i], points[1, i]
            if not isnan(x):
                for w in range(WEDGES + 1):
                    cell[w] = 1 + cell_of(self.normal_x[w] * x + self.normal_y[w] * y, cells)
                for w in range(WEDGES):
                    self.below[w, cell[w], cell[w + 1]] += 1

    cdef void accumulate(self) noexcept nogil:
        """Let below[w, i, j] count the points before cell i at edge w and j at the next."""
        cdef int i, j, w, total, cells = self.cells
        cdef int* row
        for w in range(WEDGES):
            for i in range(1, cells + 1):
                row, total = &self.below[w, i, 0], 0
                for j in range(cells + 1):
                    total += row[j]
                    row[j] = total + row[j - cells - 1]

    cdef unsigned open_wedges(self, double x, double y, double slack) noexcept nogil:
        """Set a bit for each wedge, unless all its counts exceed one that is attained."""
        cdef int[WEDGES + 1] low, high
        cdef int[WEDGES] least
        cdef int w, left, right, last = self.cells, upper = self.n
        cdef int sure = self.below[0, last, last]
        cdef double product
        cdef unsigned bits = 0
        for w in range(WEDGES + 1):
            product = self.normal_x[w] * x + self.normal_y[w] * y
            low[w] = cell_of(product - slack, last)
            high[w] = cell_of(product + slack, last) + 1
        for w in range(WEDGES):
            left, right = sure - self.below[w, high[w], last], self.below[w, low[w], last]
            upper = min(upper, self.n - max(left, right))
            left += self.below[w, high[w], high[w + 1]] - self.below[w, last, high[w + 1]]
            least[w] = min(left, self.below[w, low[w], low[w + 1]])
        for w in range(WEDGES):
            bits |= <unsigned>(least[w] <= upper) << w
        return bits

    cdef int narrow(
        self, Worker* worker, double x, double y, double roundoff, Arc* arc
    ) except -1 nogil:
        """Narrow a whole `arc` for the query (x, y), of which `roundoff` is the roundoff."""
        if not fabs(x) + fabs(y) + roundoff < FAR:
            return 0
        cdef unsigned bits = self.open_wedges(x, y, SLACK + roundoff)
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
        edges[6] = SLACK + roundoff
        cdef int count = (self.n + BLOCK - 1) // BLOCK, padding = count * BLOCK - self.n
        arc.rows, arc.blocks = &self.rows[0], take_ints(worker, count + 2 * LANES)
        count = worker.vectors.find_between(
            arc.blocks, &arc.left, &self.boxes[0, 0], self.boxes.shape[1], edges, count
        )
        arc.left *= BLOCK
        arc.n_members = count * BLOCK - padding  # a block that is not full is always found
        return spend(worker, 200 + self.n // 64)
