"""The medcouple of Brys, Hubert and Struyf (2004), a robust skewness, in O(n log n) time.

It is the median of (a - b) / (a + b), for the distances a above the median and b below it.
That rises with a / b, so the ratios form a sorted matrix, in which one pass counts those
below a pivot. Values at the median add only the terms -1, 0 and 1, which are counted apart.
"""

from libc.math cimport NAN, isnan
from libc.stdint cimport int64_t

from depthlib._core.irregular cimport scrambled
from depthlib._core.selection cimport nth_smallest
from depthlib._core.worker cimport Mark, spend, take_doubles, take_ints


# This share of the quartiles' range, or of a ratio, is mere rounding.
cdef double SAME = 1e-12

# Normal and skewed samples of thousands of rows need about five pivots by interpolation.
cdef int INTERPOLATIONS = 10

cdef struct Sides:  # positive distances from the median
    double* above  # rising
    int n_above
    double* below  # falling, so that each row of ratios rises
    int n_below


cdef int64_t count_below(const Sides* sides, double ratio, int* ends) noexcept nogil:
    """Return the number of ratios below this one; `ends` takes those of each row."""
    cdef int i = 0, j = sides.n_below
    cdef bint is_below
    cdef int64_t total = 0
    while i < sides.n_above and j > 0:  # Each step is a toss-up, so none is a branch.
        is_below = sides.above[i] < ratio * sides.below[j - 1]
        ends[i] = j
        i += is_below
        j -= 1 - is_below
    while i < sides.n_above:
        ends[i] = 0
        i += 1
    for i in range(sides.n_above):
        total += ends[i]
    return total


cdef inline double term_of(double ratio) noexcept nogil:
    return (ratio - 1) / (ratio + 1)


cdef int nth_term(
    Worker* worker, const Sides* sides, int64_t rank, double* found
) except -1 nogil:
    """Set found[0] to the term with `rank` others before it, and found[1] to the next or NaN.

    The candidates are narrowed until they are few enough to list. The first pivots come by
    interpolation, which is quick without ties. Random ones then finish in any case.
    """
    cdef int i, j, tries = 0, rows = sides.n_above, size = rows + sides.n_below
    cdef int* first = take_ints(worker, rows)  # each row's candidates run from here to `last`
    cdef int* last = take_ints(worker, rows)
    cdef int* ends = take_ints(worker, rows)
    cdef int64_t drawn, count, start = 0, end = <int64_t>rows * sides.n_below
    cdef double ratio, aim, low = -1, high = 1
    for i in range(rows):
        first[i], last[i] = 0, sides.n_below
    found[1] = NAN
    while end - start > size:
        spend(worker, 6 * <int64_t>size)
        tries += 1
        if tries <= INTERPOLATIONS:
            # Aim a little towards the farther end, so that both ends close in.
            aim = rank + (size if end - rank > rank - start else -size) / 4.0
            aim = low + (high - low) * (aim - start) / (end - start)
            count = count_below(sides, (1 + aim) / (1 - aim), ends)
            if rank < count <= end:
                last, ends, end, high = ends, last, count, aim
            elif start <= count <= rank:
                first, ends, start, low = ends, first, count, aim
            continue
        i, drawn = 0, scrambled(start + end) % (end - start)
        while drawn >= last[i] - first[i]:
            drawn -= last[i] - first[i]
            i += 1
        ratio = sides.above[i] / sides.below[first[i] + drawn]
        count = count_below(sides, ratio * (1 - SAME), ends)
        if rank < count:
            last, ends, end = ends, last, count
            continue
        count = count_below(sides, ratio * (1 + SAME), ends)
        if rank < count:
            found[0] = term_of(ratio)
            return 0
        first, ends, start = ends, first, count
    cdef double* ratios = take_doubles(worker, size + 8)
    count = 0
    for i in range(rows):
        for j in range(first[i], last[i]):
            ratios[count] = sides.above[i] / sides.below[j]
            count += 1
    for j in range(2 if rank + 1 < end else 1):
        nth_smallest(worker, ratios, count, rank - start + j, &ratio)
        found[j] = term_of(ratio)
    return 0


cdef int medcouple(
    Worker* worker, const double* ordered, Py_ssize_t n, double median, double* found
) except -1 nogil:
    """Set `found` to the medcouple of sorted values."""
    cdef Mark mark = worker.top
    cdef Sides sides = Sides(take_doubles(worker, n), 0, take_doubles(worker, n), 0)
    cdef double term, near = max(SAME * (ordered[n - 1 - n // 4] - ordered[n // 4]), 1e-150)
    cdef Py_ssize_t j
    for j in range(n):
        sides.above[sides.n_above] = ordered[j] - median
        sides.below[sides.n_below] = median - ordered[j]
        sides.n_above += ordered[j] - median > near
        sides.n_below += median - ordered[j] > near
    cdef int64_t rank, tied = n - sides.n_above - sides.n_below
    cdef int64_t plain = <int64_t>sides.n_above * sides.n_below
    cdef int64_t total = (sides.n_above + tied) * (sides.n_below + tied)
    cdef int64_t lowest = tied * sides.n_below + tied * (tied - 1) // 2  # the terms -1
    cdef int64_t negative = count_below(&sides, 1, take_ints(worker, n))
    cdef int terms = 2 - total % 2
    cdef double[2] pair = [NAN, NAN]
    found[0] = 0
    for j in range(terms):
        rank = (total - 1) // 2 + j - lowest
        if rank < 0 or rank >= plain + tied:
            term = -1 if rank < 0 else 1
        elif negative <= rank < negative + tied:
            term = 0
        elif isnan(pair[1]):
            nth_term(worker, &sides, rank if rank < negative else rank - tied, pair)
            term = pair[0]
        else:
            term = pair[1]
        found[0] += term / terms
    worker.top = mark
    return 0
