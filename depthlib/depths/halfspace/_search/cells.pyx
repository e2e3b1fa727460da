"""The least count in a box of directions that few rows cut, in three dimensions.

The best cell is often thinner than float32 can see. So here the box is a polygon in double
precision, which each row splits in two. Both parts reach a little over the row's boundary,
so that rounding loses no cell. A count is attained only where every missed row is clear.
"""


cdef enum:
    # A cut adds one corner, and rounding perhaps more.
    MOST_CORNERS = 2 * MOST_CUTTING + 4

cdef struct Polygon:
    int size
    Spot[MOST_CORNERS] corners


cdef inline double height(const Boundary* row, Spot spot) noexcept nogil:
    return row.along_x * spot.x + row.along_y * spot.y + row.level


cdef void cut(
    const Polygon* whole, const Boundary* row, int side, Polygon* part
) noexcept nogil:
    """Set `part` to where the row's product has the sign of `side`, or nearly so."""
    cdef Spot here, last = whole.corners[whole.size - 1]
    cdef double share, now, before = side * height(row, last) + 2 * row.pad
    cdef int k
    part.size = 0
    for k in range(whole.size):
        if part.size + 2 > MOST_CORNERS:  # too large a part is harmless
            part[0] = whole[0]
            return
        here = whole.corners[k]
        now = side * height(row, here) + 2 * row.pad
        if (now >= 0) != (before >= 0):
            share = before / (before - now)
            part.corners[part.size] = Spot(
                last.x + share * (here.x - last.x), last.y + share * (here.y - last.y)
            )
            part.size += 1
        part.corners[part.size] = here
        part.size += now >= 0
        last, before = here, now


cdef void try_middle(Cells* cells, const Polygon* cell, int sign, int sure) noexcept nogil:
    """Count the cell's middle times `sign`. It holds `sure` rows that do not cut the box."""
    cdef Spot middle = Spot(0, 0)
    cdef int k, count = sure
    for k in range(cell.size):
        middle.x += cell.corners[k].x
        middle.y += cell.corners[k].y
    middle = Spot(middle.x / cell.size, middle.y / cell.size)
    for k in range(cells.n_rows):
        count += not sign * height(&cells.rows[k], middle) < -cells.rows[k].pad
    if count < cells.least:
        cells.least, cells.best, cells.sign = count, middle, sign


cdef void split(
    Cells* cells, const Polygon* cell, int row, int sign, int sure, int held
) noexcept nogil:
    """Search the parts of a cell, which holds `held` of the rows before `row`."""
    cdef Polygon part
    cdef int holds
    if row == cells.n_rows:
        try_middle(cells, cell, sign, sure)
        cells.lower = sure + held
        return
    for holds in range(2):
        if sure + held + holds < cells.lower:
            cut(cell, &cells.rows[row], sign if holds else -sign, &part)
            cells.cuts += 1
            if part.size:
                split(cells, &part, row + 1, sign, sure, held + holds)


cdef void search_cells(
    Cells* cells, Spot low, Spot high, int inside, int outside
) noexcept nogil:
    """Search the box from `low` to `high`, and its opposite, which have these sure counts."""
    cdef Polygon box
    box.size = 4
    box.corners[0], box.corners[1] = low, Spot(high.x, low.y)
    box.corners[2], box.corners[3] = high, Spot(low.x, high.y)
    cells.lower, cells.cuts = cells.least, 0
    if inside < cells.lower:
        split(cells, &box, 0, 1, inside, 0)
    if outside < cells.lower:
        split(cells, &box, 0, -1, outside, 0)
