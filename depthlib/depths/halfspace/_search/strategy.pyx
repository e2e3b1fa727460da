"""The tuned search for one point: prepare it, find a good direction, pick a proof."""

from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from depthlib._core.cloud cimport reduce_to_span
from depthlib._core.irregular cimport irregular
from depthlib._core._lp.separation cimport WANTED, separate_with_shares
from depthlib._core.worker cimport Mark, take, take_doubles, take_ints
from depthlib.depths.halfspace._search.boxes cimport search_boxes
from depthlib.depths.halfspace._search.cost cimport box_steps, obstacle_steps
from depthlib.depths.halfspace._search.descent cimport descend, descent_steps
from depthlib.depths.halfspace._search.exchange cimport exchange
from depthlib.depths.halfspace._search.face cimport find_face
from depthlib.depths.halfspace._search.frame cimport Frame, build_frame
from depthlib.depths.halfspace._search.merge cimport merge_lines
from depthlib.depths.halfspace._search.obstacles cimport pack_obstacles, search_obstacles
from depthlib.depths.halfspace._search.state cimport (
    begin, count_inside, offer, offer_opposite_of_mean, offer_to_miss, settled,
    total_weight,
)


# This share of the proof's cost goes into a better start,
cdef double DESCENT_SHARE = 0.03
# but no more than this many steps, so that a refusal is quick.
cdef double MOST_DESCENT_STEPS = 3e8
# Up to this dimension, a poor start costs little.
cdef int FEW_DIMENSIONS = 7
# Finding a face keeps a cloud for each column, so it is tried for at most this many.
cdef int MOST_FOR_FACES = 64


cdef int set_up_problem(Worker* worker, Cloud* centred, Problem* problem) except -1 nogil:
    """Merge the cloud and set up its search. This takes linear time."""
    problem.pairs = merge_lines(worker, centred, &problem.merged)
    problem.columns, problem.in_face = NULL, False
    begin(&problem.search, worker, &problem.merged, INT_MAX)
    problem.search.solve = solve_tie
    return 0


cdef int simplify(Problem* problem) except -1 nogil:
    """Settle a point outside the hull by one linear program; else reduce its cloud."""
    cdef Search* search = &problem.search
    cdef Worker* worker = search.worker
    cdef int d = search.cloud.dim, n = search.cloud.n, size
    cdef double* direction = take_doubles(worker, d)
    cdef double* shares = take_doubles(worker, d + 1)
    cdef int* obstacle = take_ints(worker, d + 1)
    cdef int* columns = take_ints(worker, d)
    cdef bint reduced = False
    if d > 3 and n > 0:
        size = separate_with_shares(
            worker, search.cloud, <char*>memset(take(worker, n), WANTED, n), direction,
            obstacle, shares,
        )
        if size == 0:
            offer(search, direction)
        search.lower = size > 0 and not search.gross_outliers
        if search.lower and not settled(search) and d <= MOST_FOR_FACES:
            reduced = find_face(
                worker, search.cloud, obstacle, shares, size, columns, &problem.spanning
            )
        if size > d and d > 16 and not reduced:
            return 0  # a full simplex proves full rank, which is costly here
    if settled(search):
        return 0
    if not reduced:
        reduce_to_span(worker, search.cloud, columns, &problem.spanning)
    search.cloud, problem.columns = &problem.spanning, columns
    problem.in_face, n = search.cloud.n < n, search.cloud.n
    if search.cloud.dim < d:  # any direction so far was for all the columns
        search.upper = search.target = total_weight(search.cloud)
        memset(search.direction, 0, d * sizeof(double))
        offer_opposite_of_mean(search)
    if search.cloud.dim == n:  # independent points can all be missed
        offer_to_miss(search, <char*>memset(take(worker, n), WANTED, n))
        search.target = 0
    return 0


cdef double plan(const Search* search, int count, Strategy* strategy) noexcept nogil:
    """Choose how to prove that no count is below `count`, and return its cost."""
    cdef int n = search.cloud.n, d = search.cloud.dim, total = total_weight(search.cloud)
    cdef double by_boxes = box_steps(n, d, count, total)
    cdef double by_obstacles = obstacle_steps(n, d, count, total)
    if strategy[0] == FASTEST:
        strategy[0] = BOXES if search.gross_outliers or by_boxes < by_obstacles else OBSTACLES
    return by_boxes if strategy[0] == BOXES else by_obstacles


cdef double cost(const Search* search, int count, Strategy strategy) noexcept nogil:
    """Return the steps that `plan` expects, and choose nothing."""
    return plan(search, count, &strategy)


cdef int prove(Search* search, const Frame* frame, Strategy strategy) except -1 nogil:
    """Find the least count below the target, and raise `lower` to the target then left."""
    if not settled(search):
        plan(search, search.target, &strategy)
        if strategy == BOXES:
            search_boxes(search, frame)
        else:
            search_obstacles(search)
    search.lower = max(search.lower, search.target)
    return 0


cdef int try_low_counts(Search* search, double budget) except -1 nogil:
    """Rule out the counts 1, 2, ... in turn: descent misses a narrow, shallow direction."""
    cdef Search trial = search[0]
    trial.shared = NULL
    while trial.lower < trial.upper and cost(&trial, trial.lower + 1, OBSTACLES) < budget:
        trial.target = trial.lower + 1
        prove(&trial, NULL, OBSTACLES)
    search.lower, search.upper = trial.lower, trial.upper
    search.target = min(search.target, trial.upper)
    return 0


cdef int solve_line(Search* search) except -1 nogil:
    """Settle a search with one column."""
    cdef double[2] directions = [1, -1]
    offer(search, directions)
    offer(search, directions + 1)
    search.lower = search.upper
    return 0


cdef int solve_within(
    Search* search, Strategy strategy, double most_steps, double* steps
) except -1 nogil:
    """Find the least count below the target, unless that costs more than `most_steps`.

    Then return 0, and the cost in `steps`. Up to the proof nothing here looks at other
    threads, so all that share a point choose alike.
    """
    cdef Frame frame
    cdef int n = search.cloud.n, d = search.cloud.dim, done = 1
    cdef double share, each = descent_steps(n, d)
    if settled(search):
        return True
    if d == 1:
        solve_line(search)
        return True
    if strategy != BOXES and not search.gross_outliers and (
        cost(search, search.target, OBSTACLES) < 4 * each
    ):
        prove(search, NULL, OBSTACLES)
        return True
    build_frame(search.worker, search.cloud, &frame)
    descend(search, &frame, 0, 1)
    while not settled(search):
        steps[0] = cost(search, search.target, strategy)
        share = min(DESCENT_SHARE * steps[0], most_steps)
        if 2 * done * each > min(share, MOST_DESCENT_STEPS):
            if strategy == FASTEST and d > FEW_DIMENSIONS and not search.gross_outliers:
                try_low_counts(search, min(share, 3 * MOST_DESCENT_STEPS))
            if steps[0] > most_steps and not settled(search):
                return False
            break
        descend(search, &frame, done, 2 * done)
        done *= 2
    prove(search, &frame, strategy)
    return True


cdef int solve_tie(Search* search) except -1 nogil:
    """Settle the search among the points on one hyperplane, at any cost."""
    cdef double steps
    search.solve = solve_tie
    return solve_within(search, FASTEST, INFINITY, &steps)


cdef int tighten(Search* search) except -1 nogil:
    """Close the bounds from both sides, in rounds of growing cost, for a deadline."""
    cdef Frame frame
    cdef int n = search.cloud.n, d = search.cloud.dim, done = 1, more, low, high, middle
    cdef double each = descent_steps(n, d), budget = 4 * each, packed = 1
    if settled(search):
        return 0
    if d == 1:
        return solve_line(search)
    build_frame(search.worker, search.cloud, &frame)
    descend(search, &frame, 0, 1)
    while search.lower < search.upper:
        search.target = search.upper
        more = <int>min(budget / each / 4, 1e6)
        descend(search, &frame, done, done + more)
        done = (done + more) % (1 << 30)
        if d > FEW_DIMENSIONS and not search.gross_outliers:
            exchange(search, budget, done)
        if d > 4 and packed * d < n and not search.gross_outliers:
            packed = min(budget / obstacle_steps(n, d, 1, n), n)
            pack_obstacles(search, <int>packed)
        low, high = search.lower, search.upper
        while low < high:  # the highest count that this round can prove
            middle = high - (high - low) // 2
            if cost(search, middle, FASTEST) <= budget:
                low = middle
            else:
                high = middle - 1
        if cost(search, search.upper, FASTEST) < 4 * budget:
            low = search.upper
        search.target = low
        prove(search, &frame, FASTEST)
        if search.lower < low:  # the least count is known, if not its direction
            break
        budget *= 3
    return 0


cdef int is_clear(
    Worker* worker, const Cloud* cloud, const double* direction, int count
) except -1 nogil:
    """Say whether no point lies on the boundary of a halfspace with this count."""
    cdef double* opposite = take_doubles(worker, cloud.dim)
    cdef int c
    for c in range(cloud.dim):
        opposite[c] = -direction[c]
    return count + count_inside(worker, cloud, opposite, NULL) == cloud.n


cdef int leave_face(Problem* problem, double* direction) except -1 nogil:
    """Replace a direction within the face by one that also misses the points off it."""
    cdef Search* search = &problem.search
    cdef Worker* worker = search.worker
    cdef const Cloud* face = search.cloud
    cdef Cloud* merged = &problem.merged
    cdef Search whole
    cdef int j
    cdef char* missed = <char*>take(worker, face.n)
    cdef char* by_row = <char*>memset(take(worker, face.root.n), WANTED, face.root.n)
    cdef char* role = <char*>take(worker, merged.n)
    count_inside(worker, face, search.direction, missed)
    for j in range(face.n):
        by_row[face.row[j]] = missed[j]
    for j in range(merged.n):
        role[j] = by_row[merged.row[j]]
    begin(&whole, worker, merged, INT_MAX)
    offer_to_miss(&whole, role)
    memcpy(direction, whole.direction, merged.dim * sizeof(double))
    return 0


cdef int attaining_direction(
    Problem* problem, Cloud* centred, double* direction
) except -1 nogil:
    """Turn the search's direction into one for the whole cloud, and return its count."""
    cdef Search* search = &problem.search
    cdef Worker* worker = search.worker
    cdef Mark mark = worker.top
    cdef int c, count, d = centred.dim
    cdef double tilt = 0
    cdef double* tilted = take_doubles(worker, d)
    cdef double* found = take_doubles(worker, d)
    memset(found, 0, d * sizeof(double))
    for c in range(search.cloud.dim):
        found[c if problem.columns == NULL else problem.columns[c]] = search.direction[c]
    if problem.in_face:
        leave_face(problem, found)
    for c in range(d):
        tilt = max(tilt, fabs(found[c]))
    memcpy(direction, found, d * sizeof(double))
    cdef int least = count_inside(worker, centred, found, NULL) if tilt > 0 else INT_MAX
    # Tilt it off any points on the boundary, such as the opposite pairs that were taken
    # out, so that the user's own rounding cannot change the count.
    cdef bint clear = tilt > 0 and is_clear(worker, centred, found, least)
    tilt = tilt or 1
    for _ in range(18):
        if clear and least <= problem.pairs + search.upper:
            break
        tilt /= 8
        for c in range(d):
            tilted[c] = found[c] + tilt * irregular(c)
        count = count_inside(worker, centred, tilted, NULL)
        if count < least or (count == least and not clear):
            least, clear = count, is_clear(worker, centred, tilted, count)
            memcpy(direction, tilted, d * sizeof(double))
    worker.top = mark
    return least
