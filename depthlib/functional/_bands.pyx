"""Count the pairs of curves whose band holds a query.

A band holds the query unless, at some time, both curves are strictly on one side of it.

1. A curve that never ties with the query has a *mask*, with a bit for each time at which it
   is above. Two such curves hold the query if their masks are complements. Hashing counts
   those pairs in O(np).
2. For a curve that does tie, the partners are a bit set over the curves. Each time strikes
   out those on its own side, and most sets are empty after a few times.
"""

import numpy as np

from libc.stdint cimport int16_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy, memset

from depthlib._core.worker cimport Job, Mark, Worker, spend, take, take_ints

from depthlib._core.columns import GOLDEN_RATIO


cdef extern from *:
    """
    /* `pack` for short ranks. Left to itself, GCC fuses the two loops and drops the vectors. */
    typedef int16_t Shorts __attribute__((vector_size(16), aligned(2)));
    typedef uint16_t Words __attribute__((vector_size(16), aligned(2)));
    static inline void pack_short(
        uint16_t *out, const int16_t *ranks, const Py_ssize_t *starts, const int *limits,
        int bits
    ) {
        Words words[8] = {{0}};
        for (int b = 0; b < bits; b++) {
            const Shorts *row = (const Shorts *)(ranks + starts[b]);
            int16_t limit = (int16_t)(limits[b] - 1);
            for (int k = 0; k < 8; k++)
                words[k] += words[k] - (Words)(row[k] > limit);
        }
        for (int k = 0; k < 8; k++)
            ((Words *)out)[k] = words[k];
    }
    """
    void pack_short(uint16_t*, const int16_t*, const Py_ssize_t*, const int*, int) nogil
    int popcount "__builtin_popcountll"(uint64_t) nogil

cdef enum:
    BITS = 16             # in a word of a mask
    WIDTH = 64            # words that are packed side by side
    BLOCK = BITS * WIDTH  # curves in a bit set
    LONGS = BLOCK // 64   # its length in 64-bit words
    KEYS = 1 << BITS

ctypedef fused Rank:  # the short kind is compared in vectors
    int16_t
    int

cdef struct Query:  # at the times when two curves lie on one side of it; no other matters
    int p
    Py_ssize_t* start  # of that time's ranks
    int* low           # the curves of a lower rank are strictly below
    int* high          # those of this rank or more are strictly above
    int* ties          # (n,): at how many of these times each curve ties with it


cdef inline void pack(
    uint16_t* out, const Rank* ranks, const Py_ssize_t* starts, const int* limits, int bits
) noexcept nogil:
    """Fill WIDTH words with a bit for each start, the last lowest: is the rank >= its limit?"""
    cdef int b, k
    if Rank is int16_t:
        pack_short(out, ranks, starts, limits, bits)
    else:
        memset(out, 0, 2 * WIDTH)
        for b in range(bits):
            for k in range(WIDTH):
                out[k] = 2 * out[k] + (ranks[starts[b] + k] >= limits[b])


cdef int64_t untied_pairs(
    Worker* worker, const Rank* ranks, int n, const Query* query
) except -1 nogil:
    """Count the holding pairs among the curves that never tie with the query."""
    cdef int i, w, bits, found = 0, length = (query.p + BITS - 1) // BITS
    cdef Py_ssize_t stride = (n + WIDTH - 1) // WIDTH * WIDTH
    cdef uint16_t* masks = <uint16_t*>take(worker, 2 * stride * length)
    cdef uint16_t* full = <uint16_t*>take(worker, 2 * length)
    cdef uint16_t* keys = <uint16_t*>take(worker, 2 * stride)
    cdef uint8_t* seen = <uint8_t*>take(worker, KEYS)
    cdef int* candidates = take_ints(worker, n)
    cdef uint16_t* words
    cdef uint16_t full_key = 0
    memset(keys, 0, 2 * stride)
    for w in range(length):
        words, bits = masks + w * stride, min(<int>BITS, query.p - w * BITS)
        for i in range(stride // WIDTH):
            pack(
                words + i * WIDTH, ranks + i * WIDTH, query.start + w * BITS,
                query.high + w * BITS, bits,
            )
        # A key is linear in the mask, so the keys of complements add up to `full_key`.
        full[w] = (1 << bits) - 1
        full_key = 40503U * full_key + full[w]
        for i in range(stride):
            keys[i] = 40503U * keys[i] + words[i]
        spend(worker, 2 * stride)
    memset(seen, 0, KEYS)
    for i in range(n):
        seen[keys[i]] = 1
    for i in range(n):
        candidates[found] = i
        found += seen[<uint16_t>(full_key - keys[i])] & (query.ties[i] == 0)
    return complementary_pairs(worker, masks, stride, full, length, candidates, found)


cdef int64_t complementary_pairs(
    Worker* worker, const uint16_t* masks, Py_ssize_t stride, const uint16_t* full, int length,
    const int* rows, int count,
) except -1 nogil:
    """Count the pairs of these rows whose masks, of shape (length, stride), are complements."""
    cdef Py_ssize_t slot, j, size = 2
    cdef int w, side, first
    cdef uint16_t differs
    cdef uint64_t key
    cdef int64_t pairs = 0
    while size < 2 * <Py_ssize_t>count:
        size *= 2
    cdef int* table = take_ints(worker, size)  # the first row with each mask or its complement
    cdef int* tally = take_ints(worker, 2 * <Py_ssize_t>count)  # of both, for that row
    cdef uint16_t* flipped = <uint16_t*>take(worker, 2 * <Py_ssize_t>count * length)
    memset(table, -1, size * sizeof(int))
    for j in range(count):
        side, key = masks[rows[j]] & 1, 0
        for w in range(length):
            flipped[j * length + w] = masks[w * stride + rows[j]] ^ (full[w] & -side)
            key = (key + flipped[j * length + w]) * 0x9E3779B97F4A7C15ULL
        slot = key >> 32
        while True:
            slot = (slot + 1) & (size - 1)
            if table[slot] < 0:
                table[slot], tally[2 * j], tally[2 * j + 1] = j, 0, 0
            first, differs = table[slot], 0
            for w in range(length):
                differs |= flipped[j * length + w] ^ flipped[<Py_ssize_t>first * length + w]
            if not differs:
                break
        pairs += tally[2 * first + 1 - side]
        tally[2 * first + side] += 1
        spend(worker, 5 + 2 * length)
    return pairs


cdef int64_t tied_pairs(
    Worker* worker, const Rank* ranks, int n, const Query* query, int first
) except -1 nogil:
    """Count the holding pairs of a tied curve and a partner in the block from `first` on.

    Of two tied curves the later one is the partner, so each leaves `eligible` in its turn.
    """
    cdef int i, k, side, size = min(<int>BLOCK, n - first), bits = (size + WIDTH - 1) // WIDTH
    cdef Py_ssize_t t
    cdef Py_ssize_t[BITS] starts
    cdef int[BITS] lows, highs
    cdef uint64_t[LONGS] eligible, partners
    cdef uint64_t any_left
    cdef uint64_t* allowed
    cdef int64_t pairs = 0
    cdef Mark mark = worker.top
    # For each time, the partners of a curve that is below, tied and above.
    cdef uint64_t* sets = <uint64_t*>take(worker, <size_t>query.p * 3 * LONGS * 8)
    for t in range(query.p):
        for k in range(bits):
            starts[bits - 1 - k] = query.start[t] + first + k * WIDTH
            lows[k], highs[k] = query.low[t], query.high[t]
        allowed = sets + 3 * t * LONGS
        pack(<uint16_t*>allowed, ranks, starts, lows, bits)
        pack(<uint16_t*>(allowed + 2 * LONGS), ranks, starts, highs, bits)
        for k in range(LONGS):
            allowed[LONGS + k], allowed[2 * LONGS + k] = ~0ULL, ~allowed[2 * LONGS + k]
        spend(worker, 200)
    memset(eligible, 0, sizeof(eligible))
    for i in range(size):
        (<uint16_t*>eligible)[i % WIDTH] |= 1 << i // WIDTH
    for i in range(n):
        if not query.ties[i]:
            continue
        if first <= i < first + size:
            (<uint16_t*>eligible)[i % WIDTH] ^= 1 << (i - first) // WIDTH
        memcpy(partners, eligible, sizeof(eligible))
        any_left, t = 1, 0
        while any_left and t < query.p:
            side = ranks[query.start[t] + i] >= query.low[t]
            side += ranks[query.start[t] + i] >= query.high[t]
            allowed, any_left = sets + (3 * t + side) * LONGS, 0
            for k in range(LONGS):
                partners[k] &= allowed[k]
                any_left |= partners[k]
            t += 1
        if any_left:
            for k in range(LONGS):
                pairs += popcount(partners[k])
        spend(worker, 5 * t)
    worker.top = mark
    return pairs


cdef int64_t holding_pairs(
    Worker* worker, const Rank* ranks, int n, const Query* query
) except -1 nogil:
    """Count all the pairs whose band holds the query."""
    cdef int64_t pairs = 0, tied = 0, copies = 0
    cdef int i
    for i in range(n):
        tied += query.ties[i] > 0
        copies += query.ties[i] == query.p
    if tied < n - 1:
        pairs = untied_pairs(worker, ranks, n, query)
    if tied == copies:  # a copy of the query holds it with any partner
        return pairs + copies * (n - copies) + copies * (copies - 1) // 2
    for i in range((n + BLOCK - 1) // BLOCK):
        pairs += tied_pairs(worker, ranks, n, query, i * BLOCK)
    return pairs


cdef class BandJob(Job):
    """The `counts` of the pairs whose band holds each query, from a finished `SidesJob`."""

    cdef readonly object counts
    cdef int64_t[::1] view
    cdef const int[:, ::1] below, above, order
    cdef const int[::1] times
    cdef const int16_t[:, ::1] short_ranks
    cdef const int[:, ::1] long_ranks
    cdef bint is_short
    cdef Py_ssize_t stride

    def __init__(self, sides):
        self.order, self.below, self.above = sides.order, sides.below, sides.above
        p, n = sides.order.shape
        self.n_points = sides.below.shape[1]
        self.view = self.counts = np.zeros(self.n_points, np.int64)
        # Neighbouring times strike out the same partners, so they are taken far apart.
        self.times = np.argsort(np.arange(p) * GOLDEN_RATIO % 1).astype(np.intc)
        self.is_short, self.stride = n < 2**15, n + -n % <int>WIDTH
        ranks = np.zeros((p, self.stride), np.int16 if self.is_short else np.intc)
        np.put_along_axis(ranks, sides.order, np.arange(n, dtype=ranks.dtype), axis=1)
        if self.is_short:
            self.short_ranks = ranks
        else:
            self.long_ranks = ranks

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef int j, k, t, low, high, p = self.order.shape[0], n = self.order.shape[1]
        cdef Query query
        query.p, query.ties = 0, take_ints(worker, n)
        query.low, query.high = take_ints(worker, p), take_ints(worker, p)
        query.start = <Py_ssize_t*>take(worker, p * sizeof(Py_ssize_t))
        memset(query.ties, 0, n * sizeof(int))
        for k in range(p):
            t = self.times[k]
            low, high = self.below[t, point], n - self.above[t, point]
            spend(worker, 5 + high - low)
            if low == n or high == 0:  # it leaves the envelope of all the curves
                return 0
            if low > 1 or high < n - 1:
                query.start[query.p] = t * self.stride
                query.low[query.p], query.high[query.p] = low, high
                query.p += 1
                for j in range(low, high):
                    query.ties[self.order[t, j]] += 1
        if query.p == 0:
            self.view[point] = <int64_t>n * (n - 1) // 2
        elif self.is_short:
            self.view[point] = holding_pairs[int16_t](
                worker, &self.short_ranks[0, 0], n, &query
            )
        else:
            self.view[point] = holding_pairs[int](worker, &self.long_ranks[0, 0], n, &query)
        return 0
