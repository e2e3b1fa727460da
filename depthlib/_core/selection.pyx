"""Order statistics in linear time, after Floyd and Rivest (1975).

A small sample gives two values that most likely bracket the wanted one. One vector pass
keeps what lies between them, and that is repeated until few enough are left to rank.
"""

from libc.math cimport INFINITY, nextafter
from libc.string cimport memcpy

from depthlib._core.irregular cimport scrambled
from depthlib._core.worker cimport Mark, spend, take_doubles


cdef enum:
    # A pivot comes from a sample of this many values.
    SAMPLE = 32
    # It is bracketed by this many of their ranks on each side, or about 1.5 standard errors.
    BRACKET = 4
    # Up to this many values are ranked directly.
    FEW = 48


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
    return select_ranks(worker, values, count, rank, False, found)


cdef int select_ranks(
    Worker* worker, const double* values, Py_ssize_t count, Py_ssize_t rank, bint with_next,
    double* found,
) except -1 nogil:
    """Do as `nth_smallest`; `with_next` also sets found[1], to the value after it."""
    cdef const double* every = values
    cdef Py_ssize_t total = count, wanted = rank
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
            found[0] = low
            if with_next:
                found[1] = low
            count, rank = size, rank - below
            break
        reach = BRACKET if size < count else 0  # among ties, only a single value parts them
        values, count, rank = kept, size, rank - below
        kept, spare = spare, kept
    else:
        for j in range(FEW):
            keys[j] = INFINITY
        memcpy(keys, values, count * sizeof(double))
        worker.vectors.rank(ranks, keys, count)
        for j in range(1 + with_next):
            found[j] = with_rank(keys, ranks, count, rank + j)
    worker.top = mark
    if with_next and rank + 1 == count:  # it was not kept, which is rare
        nth_smallest(worker, every, total, wanted + 1, found + 1)
    return 0


cdef int median_of(
    Worker* worker, const double* values, Py_ssize_t count, double* found
) except -1 nogil:
    """Set `found` to the median, which for an even count is the mean of the middle two."""
    cdef double[2] middle
    select_ranks(worker, values, count, (count - 1) // 2, count % 2 == 0, middle)
    found[0] = middle[0] if count % 2 else (middle[0] + middle[1]) / 2
    return 0


cdef int sort_values(Worker* worker, double* values, Py_ssize_t count) except -1 nogil:
    """Sort in place, by quicksort with three-way partitions and no branch on the data."""
    cdef Mark mark = worker.top
    cdef Py_ssize_t i, less = 0, more = 0
    cdef double value, pivot
    cdef double[FEW] keys
    cdef long long[FEW] ranks
    if count <= FEW:
        for i in range(FEW):
            keys[i] = values[i] if i < count else INFINITY
        worker.vectors.rank(ranks, keys, count)
        for i in range(count):
            values[i] = -INFINITY
        for i in range(count):
            values[ranks[i]] = keys[i]
        for i in range(1, count):  # equal values share a rank
            values[i] = max(values[i], values[i - 1])
        return 0
    cdef double* greater = take_doubles(worker, count)
    pivot = values[scrambled(count) % count]
    for i in range(count):
        value = values[i]
        values[less] = greater[more] = value
        less += value < pivot
        more += value > pivot
    for i in range(less, count - more):
        values[i] = pivot
    memcpy(values + count - more, greater, more * sizeof(double))
    worker.top = mark
    spend(worker, 2 * count)
    sort_values(worker, values, less)
    return sort_values(worker, values + count - more, more)
