"""One generation of cone codes: a queue, and a hash set."""

from libc.string cimport memcmp, memcpy, memset

from depthlib._core.worker cimport spend, take, take_ints


cdef int* find_slot(const Generation* generation, const uint64_t* code) noexcept nogil:
    """Return the code's slot, or the free one where it belongs."""
    cdef uint64_t slot = 0, mask = 2 * generation.capacity - 1
    cdef int k, words = generation.words
    for k in range(words):
        slot = (slot ^ code[k]) * 0x9E3779B97F4A7C15ULL
        slot = (slot ^ slot >> 32) * 0xBF58476D1CE4E5B9ULL
    slot = slot >> 32 & mask
    while generation.slots[slot] >= 0 and memcmp(
        generation.codes + <int64_t>generation.slots[slot] * words, code, 8 * words
    ):
        slot = (slot + 1) & mask
    return generation.slots + slot


cdef int reserve(Worker* worker, Generation* generation, int64_t capacity) except -1 nogil:
    """Move the codes to new memory with this capacity, a power of two."""
    cdef Generation old = generation[0]
    cdef int64_t place
    generation.capacity = capacity
    generation.codes = <uint64_t*>take(worker, 8 * capacity * old.words)
    generation.slots = take_ints(worker, 2 * capacity)
    clear(generation)
    for place in range(old.size):
        add(worker, generation, old.codes + place * old.words)
    return 0


cdef int begin_generation(Worker* worker, Generation* generation, int words) except -1 nogil:
    generation[0] = Generation(words, 0, 0, NULL, NULL)
    return reserve(worker, generation, 64)


cdef void clear(Generation* generation) noexcept nogil:
    generation.size = 0
    memset(generation.slots, -1, 2 * generation.capacity * sizeof(int))


cdef bint holds(const Generation* generation, const uint64_t* code) noexcept nogil:
    return find_slot(generation, code)[0] >= 0


cdef int add(Worker* worker, Generation* generation, const uint64_t* code) except -1 nogil:
    """Add a code that it does not hold."""
    if generation.size == generation.capacity:
        reserve(worker, generation, 2 * generation.capacity)
    memcpy(generation.codes + generation.size * generation.words, code, 8 * generation.words)
    find_slot(generation, code)[0] = generation.size
    generation.size += 1
    return spend(worker, 50)
