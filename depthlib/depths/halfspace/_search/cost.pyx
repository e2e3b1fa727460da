"""Estimates of each algorithm's work, in steps of about a nanosecond.

They choose the algorithm and refuse hopeless work; no count depends on them. Each is a
formula of the sizes alone, so the same call is always accepted or always refused.
The constants are least-squares fits to times on normal data, for d from 3 to 24.
tools/fit_search_costs.py repeats the fits of the two searches.
"""

from libc.math cimport exp, lgamma, log, pow, sqrt


cdef double LOG_OF_HUGE = 600


cdef double choose(double n, int k) noexcept nogil:
    """Return the binomial coefficient, or a huge number where it overflows."""
    cdef double product = 1
    cdef int i
    for i in range(k):
        product *= (n - i) / (i + 1)
        if product > 1e250:
            break
    return max(product, 0)


cdef double paper_steps(int n, int d, int k) noexcept nogil:
    """Estimate Theorem 2 with subsets of k points, for n points in general position."""
    if d <= 2 and k != d - 1 or d == 1:
        return 100 + 22.0 * n
    if k >= d - 1:
        return choose(n, d - 1) * (60 + 0.8 * n)
    k = min(k, d - 2)
    return min(choose(n, k) * (d * n + paper_steps(n - k, d - k, k if d - k > 2 else 0)), 1e250)


cdef double box_steps(int n, int d, double count, double total) noexcept nogil:
    """Estimate the box search's proof that no count is below `count`."""
    # The nearer the count is to a half, the more directions come close to it.
    cdef double slack = max(1 - 2 * count / total, 1 / sqrt(total))
    cdef double log_steps = (
        4.9 + 0.72 * (d - 1) * log(d) + 0.42 * log(n) + 0.64 * log(max(count * n / total, 1))
        - max(0.58 * d - 1.58, 0) * log(slack)
    )
    return 25.0 * n * d + exp(min(log_steps, LOG_OF_HUGE))


cdef double obstacle_steps(int n, int d, double count, double total) noexcept nogil:
    """Estimate the same for the obstacle search."""
    cdef double k = max(count * n / total - 1, 0)
    cdef double log_nodes = 0.8 * (lgamma(k + d + 1) - lgamma(k + 1) - lgamma(d + 1))
    return 13 * (n + 16.0 * d) * pow(d, 1.36) * exp(min(log_nodes, LOG_OF_HUGE))


cdef int faster_k(int n, int d) noexcept nogil:
    """Return the k of the paper's hybrid. Of all k, only d - 1 and d - 2 are ever fastest."""
    return d - 1 if paper_steps(n, d, d - 1) <= paper_steps(n, d, d - 2) else d - 2
