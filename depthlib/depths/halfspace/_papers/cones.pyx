"""Algorithm 1 of Mozharovskyi (2016): a breadth-first search over the direction cones.

A cone holds the directions that split the points alike. Its code has a bit for each
point, set where that has changed sides since the first cone, so the g-th generation has g
bits set. Point j gives a cone a facet when the origin is *not* in the hull of the other
points, projected along j and with their signs flipped to one side. (Step 3(c)ii of the
paper has that test the other way round, against its own Theorem 1.)

We depart from the paper in three more ways. A hash set stands for its search tree, and is
asked before the linear program. Ties are refused, where it assumes that there are none. And
the cones are counted, as a check on the linear programs.
"""

from libc.math cimport fabs, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from depthlib._core._lp.basis cimport ARTIFICIAL
from depthlib._core.cloud cimport prepare_projection, project, select
from depthlib._core.irregular cimport irregular
from depthlib._core._lp.simplex cimport Simplex, phase_one
from depthlib._core.worker cimport Mark, spend, take, take_doubles, take_ints
from depthlib.depths.halfspace._search.cost cimport choose
from depthlib.depths.halfspace._papers.generation cimport (
    Generation, add, begin_generation, clear, holds,
)
from depthlib.depths.halfspace._papers.subsets cimport Partition, each_subset, find_within


cdef extern from * nogil:
    int __builtin_popcountll(uint64_t bits)

cdef double MOST_BYTES = 4e9

cdef struct Hyperplane:  # the one normal to a point
    Cloud others     # projected on it; their signs are those of the cone `code`
    uint64_t* code
    uint64_t* basis  # the last simplex found around the origin, as a set of points
    bint cached


cdef inline bint bit(const uint64_t* code, int j) noexcept nogil:
    return code[j >> 6] >> (j & 63) & 1


cdef inline void toggle(uint64_t* code, int j) noexcept nogil:
    code[j >> 6] ^= 1ULL << (j & 63)


cdef inline uint64_t* new_code(Worker* worker, int n) except NULL nogil:
    """Return an empty set of n points, a bit for each."""
    cdef size_t size = (n + 63) // 64 * sizeof(uint64_t)
    return <uint64_t*>memset(take(worker, size), 0, size)


cdef double count_cones(int n, int d) noexcept nogil:
    """Return their number for points in general position."""
    cdef double total = 0
    cdef int i
    for i in range(d):
        total += 2 * choose(n - 1, i)
    return total


cdef double cone_steps(int n, int d, double most_steps) noexcept nogil:
    """Estimate the work. A search that needs too much memory counts as too much."""
    cdef double cones = min(count_cones(n, d), 1e200)
    cdef double widest = 2 * cones * sqrt(d) / max(n, 1)
    cdef double memory = 4 * widest * (n / 8.0 + 16) + 8.0 * n * n * (d + 3)
    return max(cones * n * (5 + 10.0 * d * d), most_steps * memory / MOST_BYTES)


cdef int find_tie(Worker* worker, Cloud* cloud, Cloud* line, void* state) except -1 nogil:
    """Visit a subset: return 1 if more points than its own lie on its hyperplane."""
    cdef Partition parts
    return not find_within(worker, line, &parts) or parts.n_within >= cloud.dim


cdef uint64_t* first_cone(Worker* worker, const Cloud* cloud) except NULL nogil:
    """Return the points on the positive side of a direction that no point is normal to."""
    cdef uint64_t* positive = new_code(worker, cloud.n)
    cdef double* direction = take_doubles(worker, cloud.dim)
    cdef double* products = take_doubles(worker, cloud.stride)
    cdef int j, c, attempt
    cdef bint clear_of_all
    for attempt in range(100):
        for c in range(cloud.dim):
            direction[c] = irregular(attempt * cloud.dim + c)
        worker.vectors.combine(products, cloud.x, direction, cloud.dim, cloud.stride)
        clear_of_all = True
        for j in range(cloud.n):
            clear_of_all &= fabs(products[j]) > cloud.dim * cloud.max_roundoff[j]
        if clear_of_all:
            break
    for j in range(cloud.n):
        if products[j] > 0:
            toggle(positive, j)
    return positive


cdef void flip(Cloud* others, int place) noexcept nogil:
    """Change the sign of one point."""
    cdef int c
    for c in range(others.dim):
        others.x[c * others.stride + place] *= -1


cdef Hyperplane* initialise(
    Worker* worker, Cloud* cloud, const uint64_t* positive
) except NULL nogil:
    """Steps 1 and 2."""
    cdef int j, k, n = cloud.n
    cdef Hyperplane* planes = <Hyperplane*>take(worker, n * sizeof(Hyperplane))
    cdef int* others = take_ints(worker, n)
    cdef Cloud projected
    prepare_projection(worker, cloud, &projected)
    for j in range(n):
        for k in range(n - 1):
            others[k] = k + (k >= j)
        project(worker, cloud, j, &projected)
        select(worker, &projected, others, n - 1, NULL, projected.dim, &planes[j].others)
        planes[j].code, planes[j].basis = new_code(worker, n), new_code(worker, n)
        planes[j].cached = False
        for k in range(n - 1):
            if not bit(positive, others[k]):
                flip(&planes[j].others, k)
    return planes


cdef int gives_facet(
    Worker* worker, Hyperplane* plane, int j, const uint64_t* code, Census* census
) except -1 nogil:
    """Step 3(c): say whether point j gives this cone a facet."""
    cdef int k, n = plane.others.n + 1, words = (n + 63) // 64
    cdef uint64_t changed = 0
    for k in range(words):
        changed |= (code[k] ^ plane.code[k]) & plane.basis[k]
    if plane.cached and not changed:
        census.cache_hits += 1
        return False
    for k in range(n):  # Step 3(c)i
        if k != j and bit(code, k) != bit(plane.code, k):
            flip(&plane.others, k - (k > j))
    memcpy(plane.code, code, words * sizeof(uint64_t))
    memset(plane.basis, 0, words * sizeof(uint64_t))
    cdef Mark mark = worker.top
    cdef Simplex simplex
    census.linear_programs += 1
    plane.cached = phase_one(worker, &plane.others, &simplex)  # Step 3(c)ii
    for k in simplex.basis.members[:simplex.basis.m]:
        if k != ARTIFICIAL:
            toggle(plane.basis, k + (k >= j))
    worker.top = mark
    return not plane.cached


cdef int search_cones(
    Worker* worker, Cloud* cloud, bint early_exit, Census* census
) except -1 nogil:
    """Return the depth count of the origin, for n > d > 1, or else HAS_TIES."""
    cdef int j, generation, count, n = cloud.n, least = n, words = (n + 63) // 64
    cdef int64_t cone
    cdef double total = 0, expected = count_cones(n, cloud.dim)
    if each_subset(worker, cloud, cloud.dim - 1, False, find_tie, NULL):
        return HAS_TIES
    cdef const uint64_t* positive = first_cone(worker, cloud)
    cdef Hyperplane* planes = initialise(worker, cloud, positive)
    cdef uint64_t* code = new_code(worker, n)
    cdef Generation topical, future
    begin_generation(worker, &topical, words)
    begin_generation(worker, &future, words)
    add(worker, &topical, code)
    for generation in range(n // 2 + 1):  # Step 3; the rest are mirror images
        census.cones[generation] = topical.size
        total += topical.size * (1 if 2 * generation == n else 2)
        worker.fraction = total / expected
        for cone in range(topical.size):
            memcpy(code, topical.codes + cone * words, words * sizeof(uint64_t))
            count = 0
            for j in range(words):
                count += __builtin_popcountll(code[j] ^ positive[j])
            least = min(least, count, n - count)  # Step 3(a)
            if least == 0 and early_exit:
                return 0
            spend(worker, 10 * <int64_t>n)
            for j in range(n if generation < n // 2 else 0):  # Steps 3(b) and 3(c)
                if not bit(code, j):
                    toggle(code, j)
                    if not holds(&future, code) and gives_facet(
                        worker, planes + j, j, code, census
                    ):
                        add(worker, &future, code)
                    toggle(code, j)
        topical, future = future, topical  # Step 3(d)
        clear(&future)
    # A near-tie that misled a linear program would show in the number of cones.
    return least if fabs(total - expected) < 0.5 else HAS_TIES
