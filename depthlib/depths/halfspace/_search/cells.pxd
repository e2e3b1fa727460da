cdef enum:
    MOST_CUTTING = 8  # rows; with more, halving the box is the quicker way

cdef struct Spot:  # a direction, by its two coordinates along a face of the cube
    double x
    double y

cdef struct Boundary:  # a row, whose product with a direction is along_x x + along_y y + level
    double along_x
    double along_y
    double level
    double pad  # it covers the rounding of that product, and the rule for ties

cdef struct Cells:
    Boundary[MOST_CUTTING] rows
    int n_rows
    int least     # only lower counts are sought; then the least that was attained
    int lower     # no count is below this; less than `least` if a cell is too thin to judge
    Spot best     # the direction with the least count is this one, times `sign`
    int sign
    int cuts      # the work done


cdef void search_cells(
    Cells* cells, Spot low, Spot high, int inside, int outside
) noexcept nogil
