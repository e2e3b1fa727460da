cdef inline double irregular(Py_ssize_t index) noexcept nogil:
    """Return a number in (-1, 1) that depends on the index in no orderly way."""
    cdef unsigned long long bits = (index + 1) * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return (<long long>(bits >> 12) + 0.5) / (1ULL << 51) - 1
