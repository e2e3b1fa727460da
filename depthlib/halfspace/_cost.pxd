cpdef double choose(double n, int k) noexcept nogil
cpdef double paper_steps(int n, int d, int k) noexcept nogil
cpdef double box_steps(int n, int d, double count, double total) noexcept nogil
cpdef double obstacle_steps(int n, int d, double count, double total) noexcept nogil
