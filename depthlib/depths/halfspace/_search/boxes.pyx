"""Branch and bound over directions: the search for all but shallow, high-dimensional points.

Up to sign, the directions are d faces of a cube, which are halved into boxes. In a box
with centre c and half-widths h, a point x has the `value` c.x and the `radius` h.|x|. It
is surely inside all the box's halfspaces if value > radius, and surely outside if
value < -radius. A box is dropped once both sure counts reach the best count so far.

An undecided point with a positive value has a *share* too. Where its product with a direction
of the box is t, it counts at least t / (value + radius), which is never above 1, and is
negative outside. The shares are linear in the direction, so their least sum lies at a corner.

The boxes are only a filter, so they use float32 with a padded radius. Where ties keep a
box from closing, `solve_box` ends it exactly. If that would be costly, halving goes on
until it has cost as much, since it often resolves a near-tie sooner.
"""

from libc.float cimport FLT_EPSILON
from libc.math cimport INFINITY, NAN, fabsf, ldexp, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memset

from depthlib._core.ties cimport Cloud
from depthlib._core.worker cimport (
    LANES, MOST_SHARE_AXES, TASKS, Mark, Worker, spend, take, take_doubles,
)
from depthlib.depths.halfspace._search.cost cimport box_steps
from depthlib.depths.halfspace._search.frame cimport offer_from_frame
from depthlib.depths.halfspace._search.leaf cimport REMEMBERED, Box, solve_box
from depthlib.depths.halfspace._search.state cimport settled, take_task, total_weight
from depthlib.depths.halfspace._search.zeros cimport Flats, find_flats, holds_deep_flat


cdef struct Block:  # the points that were undecided in some box, for all boxes within it
    Py_ssize_t length  # padded to whole vectors, with a radius of NaN
    Py_ssize_t stride
    float* columns     # the d - 1 coordinates along the face, the index, and any weight
    int* weight
    int inside         # the sure counts of that box
    int outside

cdef struct Node:
    const float* value
    const float* radius
    int inside
    int outside
    int level
    int axis       # the column to halve next
    int task       # the face, then one bit for each half taken
    int turn       # likewise, with a bit that is 1 for the half taken second
    int plateau    # the undecided weight when it last fell clearly
    int stalled    # the levels since then

cdef struct Tree:
    Box box
    Flats flats
    uint64_t* undecided  # scratch for a set of points, a bit for each
    Worker* worker
    Search* search
    int n_axes
    int n_columns
    int total
    int task_level       # threads claim the boxes of this level
    int last_level       # here a box is as thin as the padding
    float most_padding   # no point has more in its radius
    double steps         # spent so far
    double deadline      # the steps at which some box above gives up halving
    double usual_steps   # for data without ties; only a longer search gains from the flats


# A leaf of up to this many steps is cheap.
cdef double CHEAP_LEAF = 3000
# Tuned on normal data for d from 3 to 6: the shares seldom add more than this part of the
# undecided weight, so they are not summed for a box that lacks more.
cdef double LIKELY_SHARE = 0.1


cdef inline Py_ssize_t padded(Py_ssize_t count) noexcept nogil:
    return (count + LANES - 1) & ~(LANES - 1)


cdef int compact(Tree* tree, const Block* block, Node* node, Block* out) except -1 nogil:
    """Copy the node's undecided points into a block of their own; return their number."""
    cdef Py_ssize_t j, length = block.length
    cdef float* kept = <float*>take(tree.worker, (tree.n_columns + 2) * length * sizeof(float))
    cdef int count = tree.worker.vectors.keep_undecided(
        kept, node.value, node.radius, block.columns, tree.n_columns, block.stride, length
    )
    out[0] = Block(padded(count), length, kept + 2 * length, NULL, node.inside, node.outside)
    if block.weight != NULL:
        out.weight = <int*>(out.columns + (tree.n_axes + 1) * length)
    for j in range(count, out.length):
        kept[length + j] = NAN
    node.value = kept
    node.radius = kept + length
    return count


cdef int try_centre(Tree* tree, const Block* block, const Node* node) except -1 nogil:
    """Offer the direction at the centre of the box, if it seems to beat the target."""
    cdef int inside = block.inside
    cdef Py_ssize_t j
    for j in range(block.length):
        inside += (1 if block.weight == NULL else block.weight[j]) * (
            (node.value[j] > 0) & (node.radius[j] == node.radius[j])
        )
    if min(inside, tree.total - inside) < tree.search.target:
        offer_from_frame(
            tree.search, tree.box.frame, tree.box.centre, 1 if 2 * inside < tree.total else -1
        )
    return 0


cdef int closed_by_flat(Tree* tree, const Block* block, const Node* node) except -1 nogil:
    """Say whether a flat among the undecided points lifts the bound to the target."""
    cdef const int* index = <int*>(block.columns + tree.n_axes * block.stride)
    cdef Py_ssize_t j
    memset(tree.undecided, 0, tree.flats.words * sizeof(uint64_t))
    for j in range(block.length):
        if fabsf(node.value[j]) <= node.radius[j]:
            tree.undecided[index[j] >> 6] |= <uint64_t>1 << (index[j] & 63)
    spend(tree.worker, 2 * block.length)
    return holds_deep_flat(
        tree.search, &tree.flats, tree.undecided,
        tree.search.target - min(node.inside, node.outside),
    )


cdef int closed_by_shares(Tree* tree, const Block* block, const Node* node) except -1 nogil:
    """Say whether the undecided points lift both counts to the target, all over the box."""
    cdef float[MOST_SHARE_AXES] half_widths
    cdef int axis, side, lacking, undecided = tree.total - node.inside - node.outside
    cdef double least, rounding = undecided * (block.length + 64.0) * FLT_EPSILON
    for axis in range(tree.n_axes):
        half_widths[axis] = <float>tree.box.half_width[axis + (axis >= tree.box.face)]
    for side in range(-1, 2, 2):
        lacking = tree.search.target - (node.inside if side > 0 else node.outside)
        if lacking > 0:
            spend(tree.worker, 20 + block.length // 4)
            tree.steps += 20 + block.length // 4
            least = tree.worker.vectors.least_share(
                node.value, node.radius, block.columns, block.weight, half_widths,
                tree.n_axes, block.stride, side, tree.most_padding, block.length,
            )
            if not least - rounding > lacking - 1:
                return False
    return True


cdef double try_leaf(
    Tree* tree, const Block* block, Node node, double most_steps
) except -1 nogil:
    """End a box by the exact leaf, and return 0; or else return what that would cost."""
    cdef Block undecided
    cdef Mark mark = tree.worker.top
    cdef int count = compact(tree, block, &node, &undecided)
    tree.box.inside = node.inside
    tree.box.outside = node.outside
    cdef double steps = 0
    cdef bint solved = solve_box(
        &tree.box, <int*>(undecided.columns + tree.n_axes * undecided.stride), count,
        most_steps, &steps,
    )
    tree.worker.top = mark
    tree.steps += 10.0 * count * tree.n_axes + (steps if solved else 0)
    return 0 if solved else steps


cdef int explore(Tree* tree, const Block* block, Node* node) except -1 nogil:
    """Search a box whose lower bound is below the target, and say whether it gave up.

    The caller frees the memory.
    """
    cdef Worker* worker = tree.worker
    cdef Search* search = tree.search
    cdef int undecided = tree.total - node.inside - node.outside
    cdef int sure = min(node.inside, node.outside)
    if node.level <= tree.task_level:
        if settled(search) or (
            node.level == tree.task_level and not take_task(search, node.task)
        ):
            return 0
        if search.shared != NULL:
            worker.fraction = <double>node.turn / (search.cloud.dim << node.level)
    if search.target - sure - 1 < LIKELY_SHARE * undecided and (
        tree.n_axes <= MOST_SHARE_AXES and closed_by_shares(tree, block, node)
    ):
        return 0
    if sure + undecided // 2 <= search.target:
        try_centre(tree, block, node)
        if sure >= search.target or settled(search):
            return 0
    if node.axis == 0 and undecided >= tree.flats.fewest and tree.steps > tree.usual_steps and (
        sure + undecided // 2 > search.target and closed_by_flat(tree, block, node)
    ):
        return 0
    if 4 * <long long>undecided <= 3 * <long long>node.plateau:
        node.plateau, node.stalled = undecided, 0
    if undecided < tree.n_axes or node.level == tree.last_level:
        return <int>try_leaf(tree, block, node[0], INFINITY)
    if node.axis > 0 or node.stalled <= tree.n_axes:
        return split(tree, block, node)

    cdef double outer = tree.deadline, leaf = try_leaf(tree, block, node[0], CHEAP_LEAF)
    if leaf == 0:
        return 0
    cdef double own = tree.steps + leaf if node.level >= tree.task_level else INFINITY
    cdef Node whole = node[0]
    tree.deadline = min(outer, own)
    cdef bint given_up = split(tree, block, node)
    tree.deadline = outer
    if given_up and own < outer:
        return <int>try_leaf(tree, block, whole, INFINITY)
    return given_up


cdef inline int split(Tree* tree, const Block* block, Node* node) except -1 nogil:
    """Explore both halves of a box, and say whether the deadline cut that short."""
    cdef Worker* worker = tree.worker
    cdef Search* search = tree.search
    cdef int undecided = tree.total - node.inside - node.outside
    if tree.steps > tree.deadline:
        return True
    cdef Block smaller
    if block.length > 2 * LANES and (
        5 * <long long>undecided <= 2 * <long long>(tree.total - block.inside - block.outside)
    ):
        compact(tree, block, node, &smaller)
        block = &smaller

    cdef Py_ssize_t length = block.length
    cdef int coordinate = node.axis + (node.axis >= tree.box.face)
    cdef double middle = tree.box.centre[coordinate]
    cdef double width = 0.5 * tree.box.half_width[coordinate]
    cdef float* halves = <float*>take(worker, 3 * length * sizeof(float))
    cdef int[4] counts
    worker.vectors.halve(
        halves, node.value, node.radius, block.columns + node.axis * block.stride,
        block.weight, <float>width, length, counts,
    )
    spend(worker, 40 + length // 2)
    tree.steps += 40 + length // 2

    cdef Mark mark = worker.top
    cdef Node child
    cdef int turn, half
    cdef bint given_up = False
    cdef int first = (
        min(block.inside + counts[2], block.outside + counts[3])
        < min(block.inside + counts[0], block.outside + counts[1])
    )
    tree.box.half_width[coordinate] = width
    for turn in range(2):
        half = first ^ turn
        child.inside = block.inside + counts[2 * half]
        child.outside = block.outside + counts[2 * half + 1]
        if min(child.inside, child.outside) >= search.target or given_up:
            break
        child.value = halves + half * length
        child.radius = halves + 2 * length
        child.level = node.level + 1
        child.axis = 0 if node.axis + 1 == tree.n_axes else node.axis + 1
        child.task = 2 * node.task + half if node.level < tree.task_level else 0
        child.turn = 2 * node.turn + turn if node.level < tree.task_level else 0
        child.plateau = node.plateau
        child.stalled = node.stalled + 1
        tree.box.centre[coordinate] = middle + width if half else middle - width
        given_up = explore(tree, block, &child)
        worker.top = mark
    tree.box.centre[coordinate] = middle
    tree.box.half_width[coordinate] = 2 * width
    return given_up


cdef int explore_face(Tree* tree, int face, double padding) except -1 nogil:
    """Search the directions whose coordinate `face` is 1, and the largest."""
    cdef const Cloud* cloud = tree.search.cloud
    cdef const Frame* frame = tree.box.frame
    cdef Py_ssize_t j, length = padded(cloud.n)
    cdef size_t size = (tree.n_columns + 2) * length * sizeof(float)
    cdef float* value = <float*>memset(take(tree.worker, size), 0, size)
    cdef float* radius = value + length
    cdef Block block = Block(length, length, radius + length, NULL, 0, 0)
    cdef float* column = block.columns
    cdef int c
    for j in range(length):
        radius[j] = <float>(padding + min(frame.max_roundoff[j], 8.0)) if j < cloud.n else NAN
    for c in range(cloud.dim):
        tree.box.centre[c] = c == face
        tree.box.half_width[c] = c != face
        if c == face:
            for j in range(cloud.n):
                value[j] = <float>frame.unit[c * cloud.stride + j]
        else:
            for j in range(cloud.n):
                column[j] = <float>frame.unit[c * cloud.stride + j]
                radius[j] += fabsf(column[j])
            column += length
    for j in range(cloud.n):
        (<int*>column)[j] = j
    if cloud.weight != NULL:
        block.weight = <int*>(column + length)
        for j in range(cloud.n):
            block.weight[j] = cloud.weight[j]
    cdef Node root = Node(value, radius, 0, 0, 0, 0, face, face, tree.total, 0)
    tree.box.face = face
    spend(tree.worker, length * tree.n_columns)
    return explore(tree, &block, &root)


cdef int search_boxes(Search* search, const Frame* frame) except -1 nogil:
    """Find the least count, if it is below the target."""
    cdef Worker* worker = search.worker
    cdef Mark mark = worker.top, inner
    cdef int j, face, d = frame.d
    # A value or radius is at most sqrt(d), and shrinks by half every d - 1 levels. So
    # the roundings of both add up to under 3 d sqrt(d) epsilon; the rest is slack.
    cdef double padding = 4 * d * sqrt(d) * FLT_EPSILON
    cdef Tree tree
    tree.box = Box(
        search, frame, 0, take_doubles(worker, d), take_doubles(worker, d),
        d * FLT_EPSILON, 0, 0, <uint64_t*>take(worker, REMEMBERED * sizeof(uint64_t)),
    )
    memset(tree.box.seen, 0, REMEMBERED * sizeof(uint64_t))
    find_flats(search, &tree.flats)
    tree.undecided = <uint64_t*>take(worker, tree.flats.words * sizeof(uint64_t))
    tree.worker = worker
    tree.search = search
    tree.n_axes = d - 1
    tree.n_columns = d + (search.cloud.weight != NULL)
    tree.total = total_weight(search.cloud)
    tree.most_padding = 0
    for j in range(search.cloud.n):
        tree.most_padding = max(tree.most_padding, min(frame.max_roundoff[j], 8.0))
    tree.most_padding += 2 * padding
    tree.task_level = tree.last_level = 0
    tree.steps, tree.deadline = 0, INFINITY
    tree.usual_steps = box_steps(search.cloud.n, d, search.target, tree.total)
    while d << (tree.task_level + 1) <= TASKS:
        tree.task_level += 1
    while ldexp(padding, tree.last_level // tree.n_axes) < 1:
        tree.last_level += tree.n_axes
    inner = worker.top
    for face in range(d):
        explore_face(&tree, face, padding)
        worker.top = inner
    worker.top = mark
    return 0
