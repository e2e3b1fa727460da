"""The exact end of the box search: Theorem 2 on the points that a box leaves undecided.

The best directions form a cell, and each corner of the cell is the normal of d - 1
points. Those points are undecided in the box that holds the corner. So it is enough to
try the normals in the box, and a box whose undecided points span less has nothing to try.
"""

from depthlib._core.cloud cimport (
    far_points_first, find_basis, find_normal, pivot_columns, prepare_projection, project,
    select,
)
from depthlib._core.irregular cimport scrambled
from depthlib._core.ties cimport Cloud, weight_of
from depthlib._core.worker cimport Mark, Worker, take, take_doubles, take_ints
from depthlib.depths.halfspace._search.cost cimport paper_steps
from depthlib.depths.halfspace._search.frame cimport direction_to_frame
from depthlib.depths.halfspace._search.state cimport begin, count_inside, offer_to_miss, settled
from depthlib.depths.halfspace._papers.subsets cimport Partition, each_subset, partition


cdef int orientation(Worker* worker, const Box* box, const double* normal) except -2 nogil:
    """Return 1 if the normal lies in the box, -1 if its opposite does, or else 0."""
    cdef double* turned = take_doubles(worker, box.frame.d)
    cdef int c
    direction_to_frame(box.frame, normal, turned)
    cdef double scale = turned[box.face]
    for c in range(box.frame.d):
        if not abs(turned[c] - box.centre[c] * scale) <= (
            (box.half_width[c] + box.slack) * abs(scale)
        ):
            return 0
    return 1 if scale > 0 else -1


cdef uint64_t name_of(const int* points, int count) noexcept nogil:
    """Return a hash of a set of points."""
    cdef uint64_t bits, name = 0
    cdef int j
    for j in points[:count]:
        bits = scrambled(j)
        name += bits ^ (bits >> 31)
    return name


cdef bint seen_before(Box* box, const Cloud* cloud, const Partition* parts) noexcept nogil:
    """Note a hyperplane by its points: with ties, many subsets span the same one."""
    cdef uint64_t bits, name = 0
    cdef int j
    for j in parts.within[:parts.n_within]:
        bits = scrambled(cloud.row[j])
        name += bits ^ (bits >> 31)
    if box.seen[name % REMEMBERED] == name:
        return True
    box.seen[name % REMEMBERED] = name
    return False


cdef int tilt(
    Search* search, const double* normal, int sign, const Cloud* span, const char* missed
) except -1 nogil:
    """Offer the halfspace of sign * normal, tilted to miss some points on its boundary."""
    cdef Worker* worker = search.worker
    cdef const Cloud* cloud = search.cloud
    cdef double* products = take_doubles(worker, cloud.stride)
    cdef char* by_row = <char*>take(worker, cloud.root.n)
    cdef char* role = <char*>take(worker, cloud.n)
    cdef int j
    worker.vectors.combine(products, cloud.x, normal, cloud.dim, cloud.stride)
    for j in range(cloud.n):
        by_row[cloud.row[j]] = sign * products[j] < 0
    for j in range(span.n):
        by_row[span.row[j]] = missed == NULL or missed[j]
    for j in range(cloud.n):
        role[j] = by_row[cloud.row[j]]
    return offer_to_miss(search, role)


cdef int try_corner(Worker* worker, Cloud* cloud, Cloud* line, void* state) except -1 nogil:
    """Visit d - 1 points: try their normal if it is in the box. Return 1 once settled."""
    cdef Box* box = <Box*>state
    cdef Search* search = box.search
    cdef int j, k = cloud.dim - 1
    cdef int[2] signs
    worker.vectors.count_signs(line.x, line.max_roundoff, line.stride, signs)
    if min(box.inside, box.outside) + min(signs[0], signs[1]) >= search.target:
        return 0
    cdef double* normal = take_doubles(worker, cloud.dim)
    cdef Partition parts
    find_normal(cloud, line, normal)
    cdef int sign = orientation(worker, box, normal)
    if sign == 0 or not partition(worker, line, &parts):
        return 0

    cdef int inside = box.inside, outside = box.outside
    for j in parts.apart[:parts.n_apart]:
        if sign * line.x[j] > 0:
            inside += weight_of(cloud, j)
        else:
            outside += weight_of(cloud, j)
    if outside < inside:
        inside, sign = outside, -sign
    if inside >= search.target or seen_before(box, cloud, &parts):
        return 0

    cdef Cloud span
    cdef Search within
    cdef char* missed = NULL
    cdef int* columns = take_ints(worker, k)
    pivot_columns(cloud, line, columns)
    select(worker, cloud, parts.within, parts.n_within, columns, k, &span)
    if span.n > k:
        begin(&within, worker, &span, search.target - inside)
        search.solve(&within)
        inside += within.target
        if inside >= search.target:
            return 0
        missed = <char*>take(worker, span.n)
        count_inside(worker, &span, within.direction, missed)
    tilt(search, normal, sign, &span, missed)
    if search.gross_outliers:  # Theorem 2 vouches for the count, though no direction be found
        search.target = min(search.target, inside)
    return settled(search)


cdef int solve_box(
    Box* box, const int* undecided, int count, double most_steps, double* cost
) except -1 nogil:
    """Try every corner in the box, unless their `cost` is too high; say which."""
    cdef Worker* worker = box.search.worker
    cdef int i, d = box.frame.d
    if count < d - 1:
        return True
    cdef uint64_t name = name_of(undecided, count) + 1  # unlike a hyperplane's own name
    if box.seen[name % REMEMBERED] == name:
        return True
    cdef Mark mark = worker.top
    cdef Cloud chosen
    cdef Cloud* steps = <Cloud*>take(worker, d * sizeof(Cloud))
    cdef int* basis = take_ints(worker, d)
    cdef bint solved = True
    select(worker, box.search.cloud, undecided, count, NULL, d, &chosen)
    far_points_first(worker, &chosen, steps)
    cdef int rank = find_basis(worker, steps, basis, take_ints(worker, d))
    if rank < d - 1:  # all along a tie, box after box leaves the same points undecided
        box.seen[name % REMEMBERED] = name
    elif rank == d - 1:  # one hyperplane holds them all
        for i in range(rank):
            prepare_projection(worker, &steps[i], &steps[i + 1])
            project(worker, &steps[i], basis[i], &steps[i + 1])
        try_corner(worker, steps, &steps[rank], box)
    elif rank == d:
        cost[0] = paper_steps(count, d, d - 1)
        solved = cost[0] <= most_steps
        if solved:
            each_subset(worker, steps, d - 1, False, try_corner, box)
    worker.top = mark
    return solved
