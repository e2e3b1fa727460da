"""The algorithms of Dyckerhoff and Mozharovskyi (2016), under the paper's names.

Each returns nHD, n times the halfspace depth of the origin, for a cloud that spans its
space and has no point at the origin. All rest on Theorem 2: for any k in 1..d-1,

    nHD(X) = min over independent subsets I of k points of
             nHD(the points outside span(I), projected along it) + nHD(those inside).

In general position Algorithm 1 takes O(n^d) time, and the others O(n^(d-1) log n).

Comments give the paper's line numbers. We depart from it in three ways, none of which
changes a count: we project by Gaussian elimination, not on an orthogonal complement; the
points within a span keep their pivot columns, in place of the products with P_I; and "= 0"
is the rule for ties.
"""

from libc.limits cimport INT_MIN

from depthlib._core.cloud cimport (
    far_points_first, pivot_columns, prepare_projection, project, select,
)
from depthlib._core.worker cimport Mark, claim, spend, take_ints
from depthlib.depths.halfspace._planar.sweep cimport nHD1, nHD2
from depthlib.depths.halfspace._papers.subsets cimport (
    Visitor, each_subset, find_within, list_apart, partition,
)


# This stays negative, whatever counts are added to it.
cdef int ABORTED = INT_MIN

cdef struct Minimum:
    int n_min
    Options options  # for the calls within the loop


cdef inline int record(Minimum* minimum, int n_new) noexcept nogil:
    """Take in one subset's count, and say whether the loop may end."""
    minimum.n_min = min(minimum.n_min, n_new)  # lines 15, 17 and 14 of Algorithms 1 to 3
    return minimum.n_min <= 0 and minimum.options.early_exit


cdef int minimise(
    Worker* worker, Cloud* cloud, int k, Visitor count_subset, Options options
) except -1 nogil:
    """Return the least count that `count_subset` records over the subsets of k points."""
    cdef Minimum minimum
    minimum.n_min, minimum.options = cloud.n, options
    minimum.options.shared = False
    each_subset(worker, cloud, k, options.shared, count_subset, &minimum)
    return minimum.n_min


cdef int count_in_span(
    Worker* worker, Cloud* cloud, Cloud* projected, Partition* parts,
    Algorithm algorithm, Options options,
) except -1 nogil:
    """Return the second term of Theorem 2, which is 0 in general position."""
    cdef int k = cloud.dim - projected.dim
    if parts.n_within <= k:
        return 0
    if k == 1:
        return nHD1(cloud.x + projected.dropped * cloud.stride, parts.within, parts.n_within)
    if k > 2 and options.abort_on_deep_ties:
        return ABORTED
    cdef Cloud span
    cdef int* columns = take_ints(worker, k)
    pivot_columns(cloud, projected, columns)
    select(worker, cloud, parts.within, parts.n_within, columns, k, &span)
    return algorithm(worker, &span, options)


cdef int nHD_Comb(Worker* worker, Cloud* cloud, Options options) except -1 nogil:
    """Algorithm 1, combinatorial with k = d - 1."""
    if cloud.dim == 1:  # line 2
        return nHD1(cloud.x, NULL, cloud.n)
    cdef int count
    if cloud.dim == 2 and not options.shared:
        count = comb_in_plane(worker, cloud)
        if count >= 0:
            return count
    return minimise(worker, cloud, cloud.dim - 1, count_on_line, options)  # lines 3 to 8


cdef int comb_in_plane(Worker* worker, const Cloud* cloud) except -2 nogil:
    """Algorithm 1 for d = 2, in one pass for each subset; or -1 if a tie is in doubt.

    With ties, nearly all its time goes here. The arithmetic is that of `project`.
    """
    cdef int first, n_min = cloud.n
    for first in range(0, cloud.n, 8):
        n_min = min(n_min, worker.vectors.least_about_lines(
            cloud.x, cloud.x + cloud.stride, cloud.max_roundoff, cloud.abs_roundoff,
            cloud.rel_roundoff / 8, first, cloud.n,
        ))
        if n_min < 0:
            break
        spend(worker, 20 + 4 * cloud.stride)
    return n_min


cdef int count_on_line(
    Worker* worker, Cloud* cloud, Cloud* line, void* state
) except -1 nogil:
    """Visit a subset for Algorithm 1; `line` is the cloud projected along it."""
    cdef Minimum* minimum = <Minimum*>state
    cdef Partition parts
    cdef int[2] signs
    worker.vectors.count_signs(line.x, line.max_roundoff, line.stride, signs)
    cdef int n_new = min(signs[0], signs[1])  # line 9
    if signs[0] + signs[1] + cloud.dim - 1 == cloud.n:  # line 10: only I is in it
        return record(minimum, n_new)
    if not find_within(worker, line, &parts):
        return 0
    if parts.n_apart > signs[0] + signs[1]:  # some were too near for the quick test
        list_apart(worker, &parts)
        n_new = nHD1(line.x, parts.apart, parts.n_apart)
    # Lines 11 to 14.
    n_new += count_in_span(worker, cloud, line, &parts, nHD_Comb, minimum.options)
    return record(minimum, n_new)


cdef int nHD_Comb2(Worker* worker, Cloud* cloud, Options options) except -1 nogil:
    """Algorithm 2, combinatorial with k = d - 2."""
    if cloud.dim == 1:  # line 2
        return nHD1(cloud.x, NULL, cloud.n)
    if cloud.dim == 2:  # line 3
        return nHD2(worker, cloud, NULL, cloud.n)
    return minimise(worker, cloud, cloud.dim - 2, count_in_plane, options)  # lines 4 to 9


cdef int count_in_plane(
    Worker* worker, Cloud* cloud, Cloud* plane, void* state
) except -1 nogil:
    """Visit a subset for Algorithm 2; `plane` is the cloud projected along it."""
    cdef Minimum* minimum = <Minimum*>state
    cdef Partition parts
    if not partition(worker, plane, &parts):  # lines 10 to 13
        return 0
    return record(
        minimum,
        nHD2(worker, plane, parts.apart, parts.n_apart)  # line 14, and then 15 and 16
        + count_in_span(worker, cloud, plane, &parts, nHD_Comb2, minimum.options),
    )


cdef int nHD_CombK(Worker* worker, Cloud* cloud, Options options) except -1 nogil:
    """Theorem 2 with k = options.k, again and again until Algorithm 2 can end it."""
    if options.k >= cloud.dim - 2:
        return nHD_Comb2(worker, cloud, options)
    return minimise(worker, cloud, options.k, count_in_complement, options)


cdef int count_in_complement(
    Worker* worker, Cloud* cloud, Cloud* projected, void* state
) except -1 nogil:
    """Visit a subset of any size, and record the sum of the two terms of Theorem 2."""
    cdef Minimum* minimum = <Minimum*>state
    cdef Partition parts
    cdef Cloud rest
    if not partition(worker, projected, &parts):
        return 0
    select(worker, projected, parts.apart, parts.n_apart, NULL, projected.dim, &rest)
    return record(
        minimum,
        nHD_CombK(worker, &rest, minimum.options)
        + count_in_span(worker, cloud, projected, &parts, nHD_CombK, minimum.options),
    )


cdef int nHD_Rec(Worker* worker, Cloud* cloud, Options options) except -1 nogil:
    """Algorithm 3, recursive with k = 1."""
    if cloud.dim == 1:  # line 2
        return nHD1(cloud.x, NULL, cloud.n)
    if cloud.dim == 2:  # line 3
        return nHD2(worker, cloud, NULL, cloud.n)
    cdef Minimum minimum
    minimum.n_min, minimum.options = cloud.n, options
    cdef Mark mark = worker.top, inner
    cdef Cloud projected, rest
    cdef Partition parts
    cdef int i, n_new
    minimum.options.shared = False
    prepare_projection(worker, cloud, &projected)
    inner = worker.top
    for i in range(cloud.n):  # line 5
        worker.top = inner
        if options.shared:
            worker.fraction = <double>i / cloud.n
            if not claim(worker, i):
                continue
        project(worker, cloud, i, &projected)  # lines 6 and 7
        if not partition(worker, &projected, &parts):  # lines 8 to 11
            continue
        if projected.dim == 2:  # line 12, which in the plane needs no copy
            n_new = nHD2(worker, &projected, parts.apart, parts.n_apart)
        else:
            select(worker, &projected, parts.apart, parts.n_apart, NULL, projected.dim, &rest)
            n_new = nHD_Rec(worker, &rest, minimum.options)
        # Line 13.
        n_new += count_in_span(worker, cloud, &projected, &parts, nHD_Rec, minimum.options)
        if record(&minimum, n_new):
            break
    worker.top = mark
    return minimum.n_min


cdef int run_paper(
    Worker* worker, Cloud* spanning, bint recursive, int codimension, Options options
) except -1 nogil:
    """Run Algorithm 3, or else the combinatorial algorithm with k = d - codimension."""
    cdef Cloud cloud
    if spanning.n <= spanning.dim:  # independent points can all be missed
        return 0
    far_points_first(worker, spanning, &cloud)
    if recursive:
        return nHD_Rec(worker, &cloud, options)
    if codimension <= 1:
        return nHD_Comb(worker, &cloud, options)
    if codimension == 2:
        return nHD_Comb2(worker, &cloud, options)
    return nHD_CombK(worker, &cloud, options)
