cdef inline unsigned long long scrambled(unsigned long long index) noexcept nogil:
    """Return bits that depend on the index in no orderly way, by SplitMix64's steps."""
    cdef unsigned long long bits = (index + 1) * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    return (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL


cdef inline double irregular(Py_ssize_t index) noexcept nogil:
    """Return such a number in (-1, 1)."""
    return (<long long>(scrambled(index) >> 12) + 0.5) / (1ULL << 51) - 1
