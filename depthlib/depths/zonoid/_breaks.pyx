"""Weighted selection in linear time, for the ratio test."""

from depthlib._core.irregular cimport irregular


cdef enum:
    SAMPLE = 25


cdef inline int move_forward(
    Break* breaks, int start, int end, double limit, bint inclusive, double* weight
) noexcept nogil:
    """Move the steps below a limit to the front, without a branch; return their end."""
    cdef int i, front = start
    cdef Break moved
    cdef double total = 0
    for i in range(start, end):
        moved = breaks[i]
        breaks[i] = breaks[front]
        breaks[front] = moved
        front += moved.step <= limit if inclusive else moved.step < limit
    for i in range(start, front):
        total += breaks[i].weight
    weight[0] = total
    return front


cdef double guess_step(const Break* breaks, int start, int end, double need) noexcept nogil:
    """Return one of the steps: among many, the one at which a sample reaches `need`."""
    cdef Break[SAMPLE] sample
    cdef Break drawn
    cdef int i, place, size = SAMPLE if end - start > 10 * SAMPLE else 1
    for i in range(size):
        place = <int>((0.5 + 0.499 * irregular(start + end + i)) * (end - start))
        drawn, place = breaks[start + place], i
        while place > 0 and drawn.step < sample[place - 1].step:
            sample[place] = sample[place - 1]
            place -= 1
        sample[place] = drawn
    need *= <double>size / (end - start)
    # Leaning to the middle, it cuts off a good part however uneven the weights are.
    place = 0
    while place < size - 1 and sample[place].weight < need:
        need -= sample[place].weight
        place += 1
    return sample[place + (place < size // 2) - (place > size // 2)].step


cdef int select_break(Break* breaks, int count, double need) noexcept nogil:
    """Find the first break at which the weights reach `need`; `count` if they never do.

    The breaks before the returned place have no larger steps, and those after no smaller.
    """
    cdef int front, start = 0, end = count
    cdef double limit, weight
    while start < end:
        limit = guess_step(breaks, start, end, need)
        front = move_forward(breaks, start, end, limit, False, &weight)
        if front == start:
            front = move_forward(breaks, start, end, limit, True, &weight)
            if weight >= need or front == start:  # all these have one step
                while start + 1 < front and breaks[start].weight < need:
                    need -= breaks[start].weight
                    start += 1
                return start
        if weight >= need:
            end = front
        else:
            start, need = front, need - weight
    return count if start == count else start - 1  # the latter only by rounding in the sums
