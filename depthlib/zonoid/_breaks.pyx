"""Weighted selection in linear time, for the ratio test."""

from depthlib._core.irregular cimport irregular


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


cdef int select_break(Break* breaks, int count, double need) noexcept nogil:
    """Find the first break at which the weights reach `need`; `count` if they never do.

    The breaks before the returned place have no larger steps, and those after no smaller.
    """
    cdef int front, start = 0, end = count
    cdef double limit, weight
    while start < end:
        front = start + <int>((0.5 + 0.499 * irregular(start + end)) * (end - start))
        limit = breaks[front].step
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
