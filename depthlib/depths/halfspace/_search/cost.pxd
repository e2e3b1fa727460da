cdef double choose(double n, int k) noexcept nogil
cdef double paper_steps(int n, int d, int k) noexcept nogil
cdef double box_steps(int n, int d, double count, double total) noexcept nogil
cdef double obstacle_steps(int n, int d, double count, double total) noexcept nogil
cdef int faster_k(int n, int d) noexcept nogil
