cdef struct Break:  # where a point changes sides along a line of prices
    double step
    double weight
    int point


cdef int select_break(Break* breaks, int count, double need) noexcept nogil
