"""At each time, count the curves strictly below and strictly above each query."""

import numpy as np

from libc.math cimport NAN
from libc.stdint cimport int64_t
from libc.string cimport memset

from depthlib._core.ties cimport DataMatrix, column_roundoff
from depthlib._core.worker cimport Job, Mark, Worker, spend, take, take_doubles, take_ints


cdef enum:
    # Up to this many values are left to insertion sort.
    FEW = 16
    # A digit has at most this many bits, so that its counts stay in the cache.
    MOST_BITS = 12
    MOST_DIGITS = 1 << MOST_BITS

cdef struct Entry:
    int key
    int row


cdef int sort_rows(Worker* worker, const double* x, Entry* entries, int n) except -1 nogil:
    """Order the entries by the x of their rows.

    A key of two digits places each value in the range, and a radix sort orders the keys. Few
    entries share a key, and those are sorted in the same way.
    """
    cdef double low = x[entries[0].row], high = low, factor
    cdef int j, start, bits = 4
    if n <= FEW:
        insertion_sort(x, entries, n)
        return 0
    spend(worker, 10 * <int64_t>n)
    for j in range(n):
        low, high = min(low, x[entries[j].row]), max(high, x[entries[j].row])
    if high - low < 1e-290:  # far within the roundoff of any scaled column
        return 0
    while bits < MOST_BITS and 1 << (2 * bits - 5) < n:
        bits += 1
    factor = ((1 << 2 * bits) - 0.5) / (high - low)
    for j in range(n):
        entries[j].key = <int>((x[entries[j].row] - low) * factor)
    cdef Mark mark = worker.top
    cdef Entry* spare = <Entry*>take(worker, n * sizeof(Entry))
    sort_by_digit(entries, spare, n, 0, bits)
    sort_by_digit(spare, entries, n, bits, bits)
    worker.top, j = mark, 1
    while j < n:
        if entries[j].key == entries[j - 1].key:
            start = j - 1
            while j < n and entries[j].key == entries[start].key:
                j += 1
            sort_rows(worker, x, entries + start, j - start)
        j += 1
    return 0


cdef void sort_by_digit(
    const Entry* entries, Entry* out, int n, int shift, int bits
) noexcept nogil:
    """Copy the entries in the stable order of so many bits of their keys."""
    cdef int[MOST_DIGITS] places
    cdef int j, digit, start = 0, mask = (1 << bits) - 1
    memset(places, 0, sizeof(int) << bits)
    for j in range(n):
        places[entries[j].key >> shift & mask] += 1
    for digit in range(mask + 1):
        places[digit], start = start, start + places[digit]
    for j in range(n):
        digit = entries[j].key >> shift & mask
        out[places[digit]] = entries[j]
        places[digit] += 1


cdef inline void insertion_sort(const double* x, Entry* entries, int n) noexcept nogil:
    cdef int j, k, row
    for j in range(1, n):
        row, k = entries[j].row, j
        while k and x[row] < x[entries[k - 1].row]:
            entries[k].row = entries[k - 1].row
            k -= 1
        entries[k].row = row


cdef Entry* rising_order(Worker* worker, const double* x, int n) except NULL nogil:
    """Return the rows in the order of their x."""
    cdef Entry* entries = <Entry*>take(worker, n * sizeof(Entry))
    cdef int j
    for j in range(n):
        entries[j].row = j
    sort_rows(worker, x, entries, n)
    return entries


cdef class TimeJob(Job):
    """A job whose points are the times. With `own`, the queries are the curves themselves."""

    cdef DataMatrix data
    cdef object columns  # owns the memory of `data`
    cdef const double[:, ::1] queries  # (p, m)
    cdef bint own
    cdef int m

    def __init__(self, columns, bint own):
        cdef const double[:, ::1] x = columns.values
        cdef const double[::1] spread = columns.spread, unit = columns.unit
        cdef const double[::1] seen = columns.seen_roundoff
        self.data = DataMatrix(x.shape[1], x.shape[0], &x[0, 0], &spread[0], &seen[0], &unit[0])
        self.columns, self.own, self.n_points = columns, own, columns.d
        self.queries = columns.values if own else np.ascontiguousarray(columns.points.T)
        self.m = self.queries.shape[1]

    cdef Entry* count_sides(
        self, Worker* worker, Py_ssize_t time, int* below, int* above
    ) except NULL nogil:
        """Fill in the m counts on each side, and return the curves in rising order."""
        cdef int j, low = 0, high = 0, n = self.data.n
        cdef const double* values = self.data.x + time * n
        cdef const double* wanted = &self.queries[time, 0]
        cdef double* x = take_doubles(worker, n)
        cdef double z = NAN, roundoff
        cdef Entry* curves = rising_order(worker, values, n)
        cdef Entry* queries = curves
        if not self.own and self.m:
            queries = rising_order(worker, wanted, self.m)
        for j in range(n):
            x[j] = values[curves[j].row]
        for j in range(self.m):
            if z != wanted[queries[j].row]:
                z = wanted[queries[j].row]
                roundoff = column_roundoff(&self.data, time, z)
                # An integer has less roundoff than its neighbours, so the ends may step back.
                while low and z - x[low - 1] <= roundoff:
                    low -= 1
                while low < n and z - x[low] > roundoff:
                    low += 1
                while high and x[high - 1] - z > roundoff:
                    high -= 1
                while high < n and x[high] - z <= roundoff:
                    high += 1
            below[queries[j].row], above[queries[j].row] = low, n - high
        spend(worker, 10 * (<int64_t>n + self.m))
        return curves


cdef class SidesJob(TimeJob):
    """The counts `below` and `above`, (p, m), and the curves in rising `order`, (p, n)."""

    cdef readonly object below, above, order
    cdef int[:, ::1] below_view, above_view, order_view

    def __init__(self, columns, bint own):
        super().__init__(columns, own)
        self.below_view = self.below = np.empty((columns.d, self.m), np.intc)
        self.above_view = self.above = np.empty((columns.d, self.m), np.intc)
        self.order_view = self.order = np.empty((columns.d, columns.n), np.intc)

    cdef int solve(self, Worker* worker, Py_ssize_t time) except -1 nogil:
        cdef Entry* curves = self.count_sides(
            worker, time, &self.below_view[time, 0], &self.above_view[time, 0]
        )
        cdef int j
        for j in range(self.data.n):
            self.order_view[time, j] = curves[j].row
        return 0


cdef class MissesJob(TimeJob):
    """The pairs whose band misses each query, summed over the times.

    Each worker adds to its own row of `misses`. They are integers, so the total does not
    depend on how the times were shared out.
    """

    cdef readonly object misses
    cdef int64_t[:, ::1] view

    def create_workers(self, n_threads):
        self.view = self.misses = np.zeros((n_threads, self.m), np.int64)
        Job.create_workers(self, n_threads)

    cdef int solve(self, Worker* worker, Py_ssize_t time) except -1 nogil:
        cdef int* below = take_ints(worker, self.m)
        cdef int* above = take_ints(worker, self.m)
        cdef int64_t* misses = &self.view[worker - self.workers, 0]
        cdef int64_t a, b
        cdef int j
        self.count_sides(worker, time, below, above)
        for j in range(self.m):
            a, b = above[j], below[j]
            misses[j] += (a * (a - 1) + b * (b - 1)) >> 1
        return 0
