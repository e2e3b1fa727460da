"""Reduce a query on the boundary of the hull to the face that holds it.

A row with a flag, or with a zero in a column that is never negative, lies in a face with
many others. A slight tilt of the face's own hyperplane misses every point off the face, so
the depth is that within the face: a smaller problem, in fewer dimensions.

Points that surround the query lie in every face that holds it. So project along them, and
look for more, until the points that are left can all be missed.
"""

from libc.math cimport fabs
from libc.string cimport memset

from depthlib._core.cloud cimport pivot_columns, prepare_projection, project, select
from depthlib._core._lp.separation cimport IGNORED, WANTED, separate_with_shares
from depthlib._core.ties cimport APART, locate
from depthlib._core.worker cimport take, take_doubles
from depthlib.depths.halfspace._papers.subsets cimport Partition, find_within


# A corner that has a smaller share in surrounding the query is left out.
cdef double LEAST_SHARE = 1e-9


cdef int drop_idle_corners(int* obstacle, const double* shares, int size) noexcept nogil:
    """Keep the corners that have a share, and return their number."""
    cdef int i, kept = 0
    cdef double largest = 0
    for i in range(size):
        largest = max(largest, shares[i])
    for i in range(size):
        obstacle[kept] = obstacle[i]
        kept += shares[i] > LEAST_SHARE * largest
    return kept


cdef bint clearly_misses(
    Worker* worker, const Cloud* cloud, const char* role, const double* direction
) except -1 nogil:
    """Say whether the WANTED points are outside by more than a projection's errors."""
    cdef double* products = take_doubles(worker, cloud.stride)
    cdef double size = 0
    cdef int j, c
    for c in range(cloud.dim):
        size += fabs(direction[c])
    worker.vectors.combine(products, cloud.x, direction, cloud.dim, cloud.stride)
    for j in range(cloud.n):
        if role[j] == WANTED and products[j] >= -size * cloud.max_roundoff[j]:
            return False
    return True


cdef int find_face(
    Worker* worker, Cloud* cloud, int* obstacle, double* shares, int size, int* columns,
    Cloud* face,
) except -1 nogil:
    """Say whether the origin is in a proper face of the hull, or the cloud is flat.

    `obstacle`, `shares` and `size` come from `separate_with_shares`, and are overwritten.
    If so, `face` takes the points in it, and `columns` those that serve as its coordinates.
    """
    cdef Cloud* current = cloud
    cdef Cloud* projected
    cdef Partition parts
    cdef int j, before
    cdef char* role = <char*>take(worker, cloud.n)
    cdef double* direction = take_doubles(worker, cloud.dim)
    while size > 0:
        size = drop_idle_corners(obstacle, shares, size)
        if size > current.dim:
            return False
        before = current.dim
        for j in obstacle[:size]:
            if current == cloud or locate(worker, current, j) == APART:
                if current.dim == 1:
                    return False
                projected = <Cloud*>take(worker, sizeof(Cloud))
                prepare_projection(worker, current, projected)
                project(worker, current, j, projected)
                current = projected
        if current.dim == before or not find_within(worker, current, &parts):
            return False
        memset(role, WANTED, cloud.n)
        for j in parts.within[:parts.n_within]:
            role[j] = IGNORED
        size = separate_with_shares(worker, current, role, direction, obstacle, shares)
    if not clearly_misses(worker, current, role, direction):
        return False
    pivot_columns(cloud, current, columns)
    select(worker, cloud, parts.within, parts.n_within, columns, cloud.dim - current.dim, face)
    return True
