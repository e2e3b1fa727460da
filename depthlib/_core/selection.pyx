"""Order statistics in linear time, after Floyd and Rivest (1975).

A small sample gives two values that most likely bracket the wanted one. One vector pass
keeps what lies between them, and that is repeated until few enough are left to rank.
"""

from libc.math cimport INFINITY, nextafter
from libc.string cimport memcpy

from depthlib._core.worker cimport Mark, spend, take_doubles


cdef enum:
    SAMPLE = 32  # values
    BRACKET = 4  # ranks of the sample on each side; about 1.5 standard errors
    FEW = 48     # values are ranked directly


cdef inline double with_rank(
    const double* keys, const long long* ranks, Py_ssize_t count, Py_ssize_t rank
) noexcept nogil:
    """Return the key of a rank, where `ranks` counts the keys below each."""
    cdef Py_ssize_t j
    cdef long long best = -1  # the highest rank that fits, and in the low bits its place
    for j in range(count):
        best = max(best, ranks[j] * 64 + j if ranks[j] <= rank else -1)
    return keys[best & 63]


cdef int nth_smallest(
    Worker* worker, const double* values, Py_ssize_t count, Py_ssize_t rank, double* found
) except -1 nogil:
    """Set `found` to the value with `rank` others before it. No value may be NaN."""
    cdef Mark mark = worker.top
    cdef double[FEW] keys
    cdef long long[FEW] ranks
    cdef double* kept = take_doubles(worker, count + 8)
    cdef double* spare = take_doubles(worker, count + 8)
    cdef Py_ssize_t j, place, size, below, reach = BRACKET
    cdef unsigned long long shift = 0
    cdef double low, high
    spend(worker, 100 + count // 3)
    while count > FEW:
        for j in range(SAMPLE):  # irregular places, so that no order of the values is slow
            shift = (shift + 2654435769U) & 0xFFFFFFFFU
            keys[j] = values[(shift * count) >> 32]
        worker.vectors.rank(ranks, keys, SAMPLE)
        place = rank * SAMPLE // count
        low = with_rank(keys, ranks, SAMPLE, place - reach) if place >= reach else -INFINITY
        high = INFINITY
        if place + reach < SAMPLE:
            high = with_rank(keys, ranks, SAMPLE, place + reach)
        size = worker.vectors.keep_between(kept, &below, values, low, high, count)
        if rank < below:
            high = nextafter(low, -INFINITY)
            size = worker.vectors.keep_between(kept, &below, values, -INFINITY, high, count)
        elif rank >= below + size:
            low = nextafter(high, INFINITY)
            size = worker.vectors.keep_between(kept, &below, values, low, INFINITY, count)
        elif low == high:
            found[0], worker.top = low, mark
            return 0
        reach = BRACKET if size < count else 0  # among ties, only a single value parts them
        values, count, rank = kept, size, rank - below
        kept, spare = spare, kept
    for j in range(FEW):
        keys[j] = INFINITY
    memcpy(keys, values, count * sizeof(double))
    worker.vectors.rank(ranks, keys, count)
    found[0], worker.top = with_rank(keys, ranks, count, rank), mark
    return 0
