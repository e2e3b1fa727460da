"""The branch and bound of boxes.pyx, without any preparation for each point.

In three dimensions, whitening about each point, merging its lines and solving linear programs
cost more than the boxes do. Here all points share one frame, and the boxes need only
float32. Each row's value has a `pad` that covers all rounding and the rule for ties.

* Upper bound: at a box's centre, count every row whose value is above -pad.
* Lower bound: the rows that are surely inside and, where ties keep a box open, the exact
  depth among its few undecided rows, since no direction holds fewer of them.
* A box with very few undecided rows gets both bounds from its cells, in cells.pyx.

If the bounds do not meet, the caller falls back to the full search.
"""

import numpy as np

from libc.float cimport FLT_EPSILON
from libc.math cimport NAN, fabs, fabsf
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from depthlib._core.cloud cimport centre, reduce_to_span
from depthlib._core.irregular cimport scrambled
from depthlib._core.ties cimport Cloud, column_roundoff, relative_roundoff
from depthlib._core.worker cimport LANES, Mark, spend, take, take_ints
from depthlib.halfspace._papers.theorem_2 cimport Options, run_paper
from depthlib.halfspace._search.cells cimport MOST_CUTTING, Boundary, Cells, Spot, search_cells
from depthlib.halfspace._search.cost cimport box_steps, faster_k, paper_steps

from depthlib.halfspace._search.whitening import shared_whitening


cdef int FEWEST_ROWS = 150
cdef int LAST_HALVING = 19       # of each axis; a box is then as thin as the pads
cdef int MOST_OPEN = 30          # such boxes; more mean a tie that halving cannot end
cdef int MOST_TIED = 48          # undecided rows whose exact depth is worth trying
cdef double MOST_TIE_STEPS = 2e4
cdef double TIE_ALLOWANCE = 128  # roundoffs; the rule for ties never takes more
cdef double FARTHEST = 1e25      # in the frame; float32 holds any sum of such values


cdef enum:
    REMEMBERED = 128

cdef struct Block:  # the rows that were undecided in some box, for all boxes within it
    Py_ssize_t length  # padded to whole vectors, with a radius of NaN
    Py_ssize_t stride
    float* columns     # the d - 1 coordinates along the face, and the index
    int inside         # the sure counts of that box
    int outside

cdef struct Node:
    const float* value
    const float* radius
    int inside
    int outside
    int level
    int axis     # the column to halve next
    int stalled  # the levels since a row was last decided

cdef struct Tree:
    Worker* worker
    const DataMatrix* data
    const double* z
    const float* pad
    const double* rows   # (d, n), in the frame
    const double* sizes
    double roundoff      # of u.(x - z) in double precision, for any row
    double relative      # and times each row's size
    double[MOST_COLUMNS] origin  # z in the frame
    int total   # the rows that do not equal z
    int cutoff  # if it is at most `total`, any count well below it will do
    int count   # the least so far, or the cutoff
    int target  # only counts below this are sought
    int least_open  # the least lower bound of the boxes that were too thin to halve
    int n_open
    int face
    uint64_t[REMEMBERED] names  # hashes of sets of undecided rows
    int[REMEMBERED] depths      # and the exact counts among them
    double steps_left
    double[MOST_COLUMNS] centre
    double[MOST_COLUMNS] half_width
    double[MOST_COLUMNS] best  # the direction with the least count, or a first guess


cdef class SharedFrame:
    """The data in coordinates that make it round."""

    def __init__(self, columns, forward):
        offsets, gains = columns.values - columns.median[:, None], np.abs(forward).sum(axis=0)
        self.forward, self.median, self.gains = forward, columns.median, gains
        self.rows = np.einsum("ac,cj->aj", forward, offsets, order="C")
        self.sizes = np.einsum("c,cj->j", gains, np.abs(offsets))


def shared_frame(columns):
    """Return the frame of these columns, or None where the quick search does not serve."""
    if columns.d != MOST_COLUMNS or columns.n < FEWEST_ROWS:
        return None
    forward = shared_whitening(columns)
    return None if forward is None else SharedFrame(columns, forward)


cdef inline Py_ssize_t padded(Py_ssize_t count) noexcept nogil:
    return (count + LANES - 1) & ~(LANES - 1)


cdef inline const int* indices(const Tree* tree, const Block* block) noexcept nogil:
    return <int*>(block.columns + (tree.data.d - 1) * block.stride)


cdef int compact(Tree* tree, const Block* block, Node* node, Block* out) except -1 nogil:
    """Copy the node's undecided rows into a block of their own; return their number."""
    cdef Py_ssize_t j, length = block.length
    cdef float* kept = <float*>take(tree.worker, (tree.data.d + 2) * length * sizeof(float))
    cdef int count = tree.worker.vectors.keep_undecided(
        kept, node.value, node.radius, block.columns, tree.data.d, block.stride, length
    )
    out[0] = Block(padded(count), length, kept + 2 * length, node.inside, node.outside)
    for j in range(count, out.length):
        kept[length + j] = NAN
    node.value, node.radius = kept, kept + length
    return count


cdef inline void accept(Tree* tree, int count) noexcept nogil:
    """Note a lower count. Below a cutoff, go on only for one that is twice as far below."""
    tree.count = tree.target = min(count, tree.cutoff)
    if tree.cutoff <= tree.total:
        tree.target -= tree.cutoff - tree.count


cdef void try_centre(Tree* tree, const Block* block, const Node* node) noexcept nogil:
    """Lower the target to the count at the centre of the box, or at its opposite."""
    cdef const int* index = indices(tree, block)
    cdef int c, sign, inside = block.inside, count
    cdef Py_ssize_t j
    for j in range(block.length):
        inside += (node.value[j] > 0) & (node.radius[j] == node.radius[j])
    if min(inside, tree.total - inside) >= tree.target:
        return
    sign = 1 if 2 * inside < tree.total else -1
    count = block.inside if sign > 0 else block.outside
    for j in range(block.length):
        if node.radius[j] == node.radius[j]:
            count += sign * node.value[j] >= -tree.pad[index[j]]
    if count < tree.target:
        accept(tree, count)
        for c in range(tree.data.d):
            tree.best[c] = sign * tree.centre[c]


cdef int settle_by_cells(Tree* tree, const Block* block, const Node* node) except -1 nogil:
    """Search the cells of a box with few undecided rows, and say whether that closed it."""
    cdef Cells cells
    cdef const double* rows = tree.rows
    cdef Py_ssize_t j, row, n = tree.data.n
    cdef int face = tree.face, x = face == 0, y = 2 - (face == 2)
    cells.n_rows, cells.least = 0, tree.target
    for j in range(block.length):
        if fabsf(node.value[j]) <= node.radius[j]:
            row = indices(tree, block)[j]
            cells.rows[cells.n_rows] = Boundary(
                rows[x * n + row] - tree.origin[x], rows[y * n + row] - tree.origin[y],
                rows[face * n + row] - tree.origin[face],
                tree.roundoff + tree.relative * tree.sizes[row],
            )
            cells.n_rows += 1
    search_cells(
        &cells, Spot(tree.centre[x] - tree.half_width[x], tree.centre[y] - tree.half_width[y]),
        Spot(tree.centre[x] + tree.half_width[x], tree.centre[y] + tree.half_width[y]),
        node.inside, node.outside,
    )
    spend(tree.worker, 40 + 20 * cells.cuts)
    tree.steps_left -= 40 + 20 * cells.cuts
    if cells.least < tree.target:
        accept(tree, cells.least)
        tree.best[x], tree.best[y] = cells.sign * cells.best.x, cells.sign * cells.best.y
        tree.best[face] = cells.sign
    return cells.lower >= tree.target


cdef int depth_among_undecided(Tree* tree, const Block* block, Node node) except -1 nogil:
    """Return the exact count among the node's undecided rows, or 0 if that is costly."""
    cdef Worker* worker = tree.worker
    cdef Mark mark = worker.top
    cdef Block undecided
    cdef Cloud centred, cloud
    cdef int row, count = compact(tree, block, &node, &undecided)
    cdef uint64_t name = 1
    for row in indices(tree, &undecided)[:count]:
        name += scrambled(row) ^ (scrambled(row) >> 31)
    if tree.names[name % REMEMBERED] == name:  # box after box, a tie leaves the same rows
        worker.top = mark
        return tree.depths[name % REMEMBERED]
    tree.steps_left -= 300 + 30 * count
    count = centre(worker, tree.data, tree.z, indices(tree, &undecided), count, &centred)
    reduce_to_span(worker, &centred, take_ints(worker, centred.dim), &cloud)
    cdef int k = faster_k(cloud.n, cloud.dim)
    cdef double steps = paper_steps(cloud.n, cloud.dim, k)
    cdef Options options = Options(early_exit=True, shared=False, k=k, abort_on_deep_ties=True)
    if steps <= MOST_TIE_STEPS:
        tree.steps_left -= steps
        count += max(run_paper(worker, &cloud, False, cloud.dim - k, options), 0)
    tree.names[name % REMEMBERED], tree.depths[name % REMEMBERED] = name, count
    worker.top = mark
    return count


cdef int explore(Tree* tree, const Block* block, Node* node) except -1 nogil:
    """Search a box whose lower bound is below the target, and say whether it gave up.

    The caller frees the memory.
    """
    cdef Worker* worker = tree.worker
    cdef int n_axes = tree.data.d - 1, sure = min(node.inside, node.outside)
    cdef int undecided = tree.total - node.inside - node.outside
    cdef Block smaller
    if block.length > 2 * LANES and (
        5 * <long long>undecided <= 2 * <long long>(tree.total - block.inside - block.outside)
    ):
        compact(tree, block, node, &smaller)
        block = &smaller
    if sure + undecided // 2 <= tree.target:
        try_centre(tree, block, node)
        if sure >= tree.target:
            return False
    if undecided <= MOST_CUTTING and settle_by_cells(tree, block, node):
        return False
    if node.stalled > n_axes and node.level > 2 * n_axes and undecided <= MOST_TIED:
        if sure + undecided // 2 >= tree.target and (
            sure + depth_among_undecided(tree, block, node[0]) >= tree.target
        ):
            return False
        node.stalled = 0
    if node.level == LAST_HALVING * n_axes:  # a lower target may yet close it
        tree.least_open = min(tree.least_open, sure)
        tree.n_open += 1
        return tree.n_open > MOST_OPEN
    if tree.steps_left < 0:
        return True

    cdef Py_ssize_t length = block.length
    cdef int coordinate = node.axis + (node.axis >= tree.face)
    cdef double middle = tree.centre[coordinate], width = 0.5 * tree.half_width[coordinate]
    cdef float* halves = <float*>take(worker, 3 * length * sizeof(float))
    cdef int[4] counts
    worker.vectors.halve(
        halves, node.value, node.radius, block.columns + node.axis * block.stride, NULL,
        <float>width, length, counts,
    )
    spend(worker, 40 + length // 2)
    tree.steps_left -= 40 + length // 2

    cdef Mark mark = worker.top
    cdef Node child
    cdef int turn, half
    cdef double along
    cdef int low = min(block.inside + counts[0], block.outside + counts[1])
    cdef int high = min(block.inside + counts[2], block.outside + counts[3])
    cdef int first = high < low
    if node.level < 3 * n_axes:  # the bounds say little yet, so go towards the best direction
        along = tree.best[tree.face]
        first = tree.best[coordinate] * along > middle * along * along
    elif high == low:
        first = counts[2] + counts[3] > counts[0] + counts[1]
    tree.half_width[coordinate] = width
    for turn in range(2):
        half = first ^ turn
        if (high if half else low) >= tree.target:
            continue
        child = Node(
            halves + half * length, halves + 2 * length, block.inside + counts[2 * half],
            block.outside + counts[2 * half + 1], node.level + 1,
            0 if node.axis + 1 == n_axes else node.axis + 1, 0,
        )
        if child.inside + child.outside == node.inside + node.outside:
            child.stalled = node.stalled + 1
        tree.centre[coordinate] = middle + width if half else middle - width
        if explore(tree, block, &child):
            return True
        worker.top = mark
    tree.centre[coordinate], tree.half_width[coordinate] = middle, 2 * width
    return False


cdef int explore_face(Tree* tree, int face, const float* offsets) except -1 nogil:
    """Search the directions whose coordinate `face` is 1; say whether it gave up."""
    cdef int c, d = tree.data.d
    cdef Py_ssize_t j, length = padded(tree.data.n)
    cdef float* radius = <float*>take(tree.worker, (d + 1) * length * sizeof(float))
    cdef Block block = Block(length, length, radius + length, 0, 0)
    cdef float* column = block.columns
    memcpy(radius, tree.pad, length * sizeof(float))
    for c in range(d):
        tree.centre[c], tree.half_width[c] = c == face, c != face
        if c != face:
            for j in range(length):
                column[j] = offsets[c * length + j]
                radius[j] += fabsf(offsets[c * length + j])
            column += length
    for c in range(<int>length):
        (<int*>column)[c] = c
    cdef Node root = Node(offsets + face * length, radius, 0, 0, 0, 0, 0)
    tree.face = face
    spend(tree.worker, length * d)
    return explore(tree, &block, &root)


cdef float* place_rows(Tree* tree) except NULL nogil:
    """Return the rows less the point, as (d, padded n), and set their pads.

    Rows that equal the point get a pad of NaN, and leave the total. It becomes -1 if some
    row is neither equal to the point nor clearly apart.
    """
    cdef Py_ssize_t j, n = tree.data.n, length = padded(n)
    cdef int c, d = tree.data.d, near = 0
    cdef float* offsets = <float*>take(tree.worker, (d + 1) * length * sizeof(float))
    cdef float* pad = offsets + d * length
    cdef int* members = take_ints(tree.worker, n + 1)
    cdef const double* row
    cdef const double* sizes = tree.sizes
    cdef double origin, roundoff = tree.roundoff, relative = tree.relative
    cdef float padding = 4 * d * FLT_EPSILON  # as in boxes.pyx
    cdef float least = <float>roundoff
    cdef Cloud apart
    for j in range(n):
        pad[j] = 0
    for c in range(d):
        row, origin = tree.rows + c * n, tree.origin[c]
        for j in range(n):
            offsets[c * length + j] = <float>(row[j] - origin)
            pad[j] += fabsf(offsets[c * length + j])
        for j in range(n, length):
            offsets[c * length + j] = 0
    for j in range(n):
        if pad[j] <= 4 * least:
            members[near] = j
            near += 1
    for j in range(n):
        pad[j] = padding * pad[j] + <float>(roundoff + relative * sizes[j])
    for j in range(n, length):
        pad[j] = NAN
    for j in members[:near]:
        pad[j] = NAN
    centre(tree.worker, tree.data, tree.z, members, near, &apart)
    tree.pad, tree.total = pad, -1 if apart.n else n - near
    return offsets


cdef int count_along_best(const Tree* tree, const float* offsets) except -1 nogil:
    """Return an upper bound on the count of `tree.best`, whose entries are at most 1."""
    cdef Py_ssize_t j, length = padded(tree.data.n)
    cdef float* heights = <float*>take(tree.worker, length * sizeof(float))
    cdef float entry
    cdef int c, count = 0
    memcpy(heights, tree.pad, length * sizeof(float))
    for c in range(tree.data.d):
        entry = <float>tree.best[c]
        for j in range(length):
            heights[j] += entry * offsets[c * length + j]
    for j in range(length):
        count += heights[j] >= 0
    return count


cdef int quick_count(
    Worker* worker, const DataMatrix* data, SharedFrame frame, const double* z, int cutoff,
    double* direction,
) except -2 nogil:
    """Return the count of z, or -1 if the bounds do not meet.

    With a `cutoff` of at most n, return the cutoff if no count is below it, and else some count
    that is. `direction` then attains it, in the units of the columns.
    """
    cdef Mark mark = worker.top, inner
    cdef Tree tree
    cdef int a, c, first = 0, d = data.d
    cdef double offset, size = 0, roundoff = 0
    tree.worker, tree.data, tree.z = worker, data, z
    for a in range(d):
        tree.origin[a] = 0
    for c in range(d):
        offset = z[c] - frame.median[c]
        size += frame.gains[c] * fabs(offset)
        roundoff += frame.gains[c] * column_roundoff(data, c, z[c])
        for a in range(d):
            tree.origin[a] += frame.forward[a, c] * offset
    if not size + roundoff < FARTHEST:
        return -1
    tree.rows, tree.sizes = &frame.rows[0, 0], &frame.sizes[0]
    tree.relative = TIE_ALLOWANCE * relative_roundoff(d)
    tree.roundoff = TIE_ALLOWANCE * roundoff + tree.relative * size + 1 / FARTHEST
    cdef float* offsets = place_rows(&tree)
    cdef int equal = data.n - tree.total
    if tree.total < 0:
        worker.top = mark
        return -1

    # The first guess points away from the middle of the data.
    for a in range(d):
        if fabs(tree.origin[a]) > fabs(tree.origin[first]):
            first = a
    size = fabs(tree.origin[first])
    for a in range(d):
        tree.best[a] = tree.origin[a] / size if size > 0 else 1
    tree.cutoff = cutoff - equal
    accept(&tree, count_along_best(&tree, offsets))
    tree.steps_left = box_steps(data.n, d, max(tree.count, 0), data.n)
    tree.least_open, tree.n_open = data.n, 0
    memset(tree.names, 0, sizeof(tree.names))
    inner = worker.top
    for a in range(d):
        if tree.target > 0 and explore_face(&tree, (first + a) % d, offsets):
            worker.top = mark
            return -1
        worker.top = inner
    for c in range(d):
        direction[c] = 0
        for a in range(d):
            direction[c] += tree.best[a] * frame.forward[a, c]
    worker.top = mark
    return equal + tree.count if tree.target <= tree.least_open else -1
