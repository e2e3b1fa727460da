"""Count the pairs of curves whose band holds a query.

A band holds the query unless, at some time, both curves are strictly on one side of it.

1. A curve that never ties with the query has a *mask*, with a bit for each time at which it
   is above. Two such curves hold the query if their masks are complements. Hashing counts
   those pairs in O(np).
2. For a curve that does tie, the partners are a bit set over the curves. Each time strikes
   out those on its own side; a table does that for three times at once.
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

    static inline void pack_short_curve(
        uint16_t *out, const int16_t *ranks, const int16_t *limits
    ) {
        Words words = {0};
        for (int b = 15; b >= 0; b--)
            words += words - (Words)(((const Shorts *)ranks)[b] > ((const Shorts *)limits)[b]);
        *(Words *)out = words;
    }

    /* Keep the partners that four sets allow, and tell whether any is left. */
    typedef uint64_t Longs __attribute__((vector_size(16), aligned(2)));
    static inline uint64_t strike_out(uint64_t *partners, const uint64_t **allowed) {
        const Longs **sets = (const Longs **)allowed;
        Longs left = {0};
        for (int k = 0; k < 8; k++)
            left |= ((Longs *)partners)[k] &= sets[0][k] & sets[1][k] & sets[2][k] & sets[3][k];
        return left[0] | left[1];
    }

    /* The size of a set. Portable code has no instruction for it, so the bytes count first. */
    static inline int count_bits(const uint64_t *set) {
        const uint64_t ones = 0x0101010101010101;
        Longs bytes = {0};
        for (int k = 0; k < 8; k++) {
            Longs x = ((const Longs *)set)[k];
            x -= x >> 1 & 0x55 * ones;
            x = (x & 0x33 * ones) + (x >> 2 & 0x33 * ones);
            bytes += (x + (x >> 4)) & 0x0F * ones;
        }
        uint64_t sum = bytes[0] + bytes[1], even = 0x00FF00FF00FF00FF;
        return ((sum & even) + (sum >> 8 & even)) * 0x0001000100010001 >> 48;
    }
    """
    void pack_short(uint16_t*, const int16_t*, const Py_ssize_t*, const int*, int) nogil
    void pack_short_curve(uint16_t*, const int16_t*, const int16_t*) nogil
    uint64_t strike_out(uint64_t*, const uint64_t**) nogil
    int count_bits(const uint64_t*) nogil

cdef enum:
    # A word of a mask has this many bits.
    BITS = 16
    # This many words are packed side by side.
    WIDTH = 64
    # A bit set holds this many curves,
    BLOCK = BITS * WIDTH
    # and is this many 64-bit words long.
    LONGS = BLOCK // 64
    # A vector holds this many words,
    LANES = 8
    # and so covers this many times of a mask.
    SPAN = BITS * LANES
    # A curve can lie below, on or above the query at three times in this many ways.
    WAYS = 27
    # `strike_out` takes this many bit sets at once,
    SETS = 4
    # which cover this many times.
    STEP = 3 * SETS

ctypedef fused Rank:  # the short kind is compared in vectors
    int16_t
    int

cdef struct Query:  # at the times when two curves lie on one side of it; no other matters
    int p
    Py_ssize_t length  # of a curve's ranks: all the times, padded to a multiple of SPAN
    int* time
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


cdef inline void pack_curve(
    uint16_t* out, const Rank* ranks, const Rank* limits
) noexcept nogil:
    """Fill LANES words with a bit for each of SPAN times: is the rank above its limit?"""
    cdef int t
    if Rank is int16_t:
        pack_short_curve(out, ranks, limits)
    else:
        memset(out, 0, 2 * LANES)
        for t in range(SPAN):
            out[t % LANES] |= (ranks[t] > limits[t]) << t // LANES


cdef int64_t untied_pairs(
    Worker* worker, const Rank* ranks, const Rank* by_curve, int n, const Query* query
) except -1 nogil:
    """Count the holding pairs among the curves that never tie with the query."""
    cdef int i, k, found = 0, bits = min(<int>BITS, query.p), full_key = (1 << bits) - 1
    cdef Py_ssize_t j, t, words = query.length // BITS
    cdef uint16_t* keys = <uint16_t*>take(worker, 2 * (<size_t>n + WIDTH))
    cdef uint8_t* seen = <uint8_t*>take(worker, 1 << bits)
    cdef uint8_t* matched = <uint8_t*>take(worker, n)
    cdef int* candidates = take_ints(worker, n)
    cdef const int* ties = query.ties
    # The first few times leave most curves without a partner.
    for i in range((n + WIDTH - 1) // WIDTH):
        pack(keys + i * WIDTH, ranks + i * WIDTH, query.start, query.high, bits)
    for i in range(n):  # only these entries are read
        seen[keys[i] ^ full_key] = 0
    for i in range(n):
        seen[keys[i]] = 1
    # Two passes, so that no look-up waits for the place of the store before it.
    for i in range(n):
        matched[i] = seen[keys[i] ^ full_key] & (ties[i] == 0)
    for i in range(n):
        candidates[found] = i
        found += matched[i]
    spend(worker, 4 * <int64_t>n)

    cdef Rank* limits = <Rank*>take(worker, query.length * sizeof(Rank))
    cdef uint16_t* full = <uint16_t*>take(worker, 2 * words)
    cdef uint16_t* masks = <uint16_t*>take(worker, 2 * words * found)
    cdef uint8_t* sides = <uint8_t*>take(worker, found)
    cdef uint64_t* mask
    memset(full, 0, 2 * words)
    for t in range(query.length):
        limits[t] = n
    for k in range(query.p):
        t = query.time[k]
        limits[t] = query.high[k] - 1
        full[t // SPAN * LANES + t % LANES] |= 1 << t % SPAN // LANES
    for j in range(found):
        i, sides[j] = candidates[j], keys[candidates[j]] & 1
        for t in range(query.length // SPAN):
            mask = <uint64_t*>(masks + j * words + t * LANES)
            pack_curve(
                <uint16_t*>mask, by_curve + i * query.length + t * SPAN, limits + t * SPAN
            )
            # Flipping the masks on one side makes complements equal.
            for k in range(2):
                mask[k] ^= (<uint64_t*>(full + t * LANES))[k] & -<uint64_t>sides[j]
        spend(worker, 5 + 2 * words)
    return opposite_pairs(worker, <uint64_t*>masks, words // 4, sides, found)


cdef int64_t opposite_pairs(
    Worker* worker, const uint64_t* masks, Py_ssize_t length, const uint8_t* sides, int count
) except -1 nogil:
    """Count the pairs of equal masks, of shape (count, length), whose sides differ."""
    cdef Py_ssize_t slot, j, w, first = 0, size = 2
    cdef uint64_t key
    cdef int64_t pairs = 0
    while size < 4 * <Py_ssize_t>count:
        size *= 2
    cdef int* table = take_ints(worker, size)  # the first row with each mask
    cdef int* tally = take_ints(worker, 2 * <Py_ssize_t>count)  # on each side, for that row
    memset(table, -1, size * sizeof(int))
    memset(tally, 0, 2 * sizeof(int) * count)
    for j in range(count):
        key = 0
        for w in range(length):
            key = (key ^ masks[j * length + w]) * 0x9E3779B97F4A7C15ULL
            key ^= key >> 32
        slot, w = key * 0x9E3779B97F4A7C15ULL >> 32, 0
        while w < length:
            slot = (slot + 1) & (size - 1)
            first = table[slot] = j if table[slot] < 0 else table[slot]
            w = 0
            while w < length and masks[j * length + w] == masks[first * length + w]:
                w += 1
        pairs += tally[2 * first + 1 - sides[j]]
        tally[2 * first + sides[j]] += 1
        spend(worker, 5 + 2 * length)
    return pairs


cdef uint64_t* partner_sets(
    Worker* worker, const Rank* ranks, const Query* query, int first, int size
) except NULL nogil:
    """Return the allowed partners for each three times, and each way to lie at them.

    A way has a digit for each time, the first lowest: 0 is below, 1 tied and 2 above.
    """
    cdef int k, way, ways = 1, bits = (size + WIDTH - 1) // WIDTH
    cdef Py_ssize_t t
    cdef Py_ssize_t[BITS] starts
    cdef int[BITS] lows, highs
    cdef uint64_t[LONGS] not_below, above
    cdef uint64_t* sets = <uint64_t*>take(worker, <size_t>query.p // 3 * WAYS * LONGS * 8)
    cdef uint64_t* table = sets
    for t in range(query.p):
        for k in range(bits):
            starts[bits - 1 - k] = query.start[t] + first + k * WIDTH
            lows[k], highs[k] = query.low[t], query.high[t]
        pack(<uint16_t*>not_below, ranks, starts, lows, bits)
        pack(<uint16_t*>above, ranks, starts, highs, bits)
        if t % 3 == 0:
            table, ways = sets + t // 3 * WAYS * LONGS, 1
            memset(table, -1, LONGS * 8)
        for way in range(ways):
            memcpy(table + (way + ways) * LONGS, table + way * LONGS, LONGS * 8)
            for k in range(LONGS):
                table[(way + 2 * ways) * LONGS + k] = table[way * LONGS + k] & ~above[k]
            for k in range(LONGS):
                table[way * LONGS + k] &= not_below[k]
        ways *= 3
        spend(worker, 200)
    return sets


cdef inline const uint64_t* allowed_partners(
    const uint64_t* sets, const Rank* ranks, const Query* query, Py_ssize_t t
) noexcept nogil:
    """Look up the set for the three times from t on; `ranks` begins at the curve."""
    cdef int k, rank, way = 0
    for k in range(2, -1, -1):
        rank = ranks[query.start[t + k]]
        way = 3 * way + (rank >= query.low[t + k]) + (rank >= query.high[t + k])
    return sets + (t * (WAYS // 3) + way) * LONGS


cdef int64_t tied_pairs(
    Worker* worker, const Rank* ranks, int n, const Query* query, int first
) except -1 nogil:
    """Count the holding pairs of a tied curve and a partner in the block from `first` on.

    Of two tied curves the later one is the partner, so each leaves `eligible` in its turn.
    """
    cdef int i, k, size = min(<int>BLOCK, n - first)
    cdef Py_ssize_t t
    cdef uint64_t[LONGS] eligible, partners
    cdef uint64_t any_left
    cdef const uint64_t* allowed[SETS]
    cdef int64_t pairs = 0
    cdef Mark mark = worker.top
    cdef Query padded = query[0]
    padded.p += (STEP - query.p % STEP) % STEP
    cdef const uint64_t* sets = partner_sets(worker, ranks, &padded, first, size)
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
            for k in range(SETS):
                allowed[k] = allowed_partners(sets, ranks + i, query, t + 3 * k)
            any_left, t = strike_out(partners, allowed), t + STEP
        if any_left:
            pairs += count_bits(partners)
        spend(worker, 2 * t)
    worker.top = mark
    return pairs


cdef int64_t holding_pairs(
    Worker* worker, const Rank* ranks, const Rank* by_curve, int n, const Query* query
) except -1 nogil:
    """Count all the pairs whose band holds the query. The ranks come by time and by curve."""
    cdef int64_t pairs = 0, tied = 0, copies = 0
    cdef int i
    for i in range(n):
        tied += query.ties[i] > 0
        copies += query.ties[i] == query.p
    if tied < n - 1:
        pairs = untied_pairs(worker, ranks, by_curve, n, query)
    if tied == copies:  # a copy of the query holds it with any partner
        return pairs + copies * (n - copies) + copies * (copies - 1) // 2
    for i in range((n + BLOCK - 1) // BLOCK):
        pairs += tied_pairs(worker, ranks, n, query, i * BLOCK)
    return pairs


cdef void fill_ranks(Rank[:, ::1] ranks, const int[:, ::1] order) noexcept:
    cdef Py_ssize_t t, j
    for t in range(order.shape[0]):
        for j in range(order.shape[1]):
            ranks[t, order[t, j]] = <Rank>j


cdef class BandJob(Job):
    """The `counts` of the pairs whose band holds each query, from a finished `SidesJob`."""

    cdef readonly object counts
    cdef int64_t[::1] view
    cdef const int[:, ::1] below, above, order
    cdef const int[::1] times
    cdef const int16_t[:, ::1] short_ranks, short_by_curve
    cdef const int[:, ::1] long_ranks, long_by_curve
    cdef bint own, is_short
    cdef Py_ssize_t stride, length

    def __init__(self, sides, bint own):
        self.own = own
        self.order, self.below, self.above = sides.order, sides.below, sides.above
        p, n = sides.order.shape
        self.n_points = sides.below.shape[1]
        self.view = self.counts = np.zeros(self.n_points, np.int64)
        # Neighbouring times strike out the same partners, so they are taken far apart.
        self.times = np.argsort(np.arange(p) * GOLDEN_RATIO % 1).astype(np.intc)
        # An odd number of cache lines a row spreads the rows over the cache.
        self.is_short, self.stride = n < 2**15, n + -n % <int>WIDTH + <int>WIDTH // 2
        ranks = np.zeros((p, self.stride), np.int16 if self.is_short else np.intc)
        self.length = p + -p % <int>SPAN
        by_curve = np.zeros((n, self.length), ranks.dtype)
        if self.is_short:
            self.short_ranks, self.short_by_curve = ranks, by_curve
            fill_ranks[int16_t](ranks, self.order)
        else:
            self.long_ranks, self.long_by_curve = ranks, by_curve
            fill_ranks[int](ranks, self.order)
        by_curve[:, :p] = ranks[:, :n].T

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef int j, k, t, low, high, p = self.order.shape[0], n = self.order.shape[1]
        cdef Query query
        query.p, query.ties = 0, take_ints(worker, n)
        query.length, query.time = self.length, take_ints(worker, p)
        query.low, query.high = take_ints(worker, p + STEP), take_ints(worker, p + STEP)
        query.start = <Py_ssize_t*>take(worker, (p + STEP) * sizeof(Py_ssize_t))
        memset(query.ties, 0, n * sizeof(int))
        for k in range(p):
            t = self.times[k]
            low, high = self.below[t, point], n - self.above[t, point]
            spend(worker, 5 + high - low)
            if low == n or high == 0:  # it leaves the envelope of all the curves
                return 0
            if low > 1 or high < n - 1:
                query.time[query.p], query.start[query.p] = t, t * self.stride
                query.low[query.p], query.high[query.p] = low, high
                query.p += 1
                if self.own and high - low == 1:  # only itself; that spares a cache miss
                    query.ties[point] += 1
                else:
                    for j in range(low, high):
                        query.ties[self.order[t, j]] += 1
        for k in range(query.p, query.p + STEP):  # padding, at which every curve ties
            query.start[k], query.low[k], query.high[k] = 0, 0, n
        if query.p == 0:
            self.view[point] = <int64_t>n * (n - 1) // 2
        elif self.is_short:
            self.view[point] = holding_pairs[int16_t](
                worker, &self.short_ranks[0, 0], &self.short_by_curve[0, 0], n, &query
            )
        else:
            self.view[point] = holding_pairs[int](
                worker, &self.long_ranks[0, 0], &self.long_by_curve[0, 0], n, &query
            )
        return 0
