"""Robust whitening around the query, which makes the search's time affine invariant.

A few steps of Tyler's iteration spread the directions of the points evenly over the
sphere. A fixed reflection then turns the axes away from those of the data, along which
rounded data has most of its ties. The frame only guides the search: no tie is decided
in it.
"""

from libc.math cimport fabs, sqrt
from libc.string cimport memcpy, memset

from depthlib._core.cloud cimport find_basis, select
from depthlib._core.irregular cimport irregular
from depthlib._core.selection cimport nth_smallest
from depthlib._core.worker cimport Mark, spend, take_doubles, take_ints
from depthlib.depths.halfspace._search.state cimport offer


cdef int MOST_ITERATIONS = 8
# A step that stretches by less than this is the last.
cdef double EVEN_ENOUGH = 1.5
# Beyond this ratio a Cholesky factor is noise, so the rest is left to the next step.
cdef double RIDGE = 1e-12


cdef int transform(
    Worker* worker, const Cloud* cloud, const double* matrix, double* unit, double* scale
) except -1 nogil:
    """Map the points by a matrix, and multiply each by the `scale` that gives length 1."""
    cdef Py_ssize_t j, d = cloud.dim, stride = cloud.stride
    cdef int c
    cdef double* column
    memset(scale, 0, stride * sizeof(double))
    for c in range(d):
        column = unit + c * stride
        worker.vectors.combine(column, cloud.x, matrix + c * d, d, stride)
        for j in range(stride):
            scale[j] += column[j] * column[j]
        spend(worker, stride * (d + 4) // 2)
    for j in range(cloud.n):
        scale[j] = 1 / sqrt(scale[j] + 1e-300)
    for c in range(d):
        column = unit + c * stride
        for j in range(stride):
            column[j] *= scale[j]
    return 0


cdef double tyler_step(
    Worker* worker, const Cloud* cloud, Frame* frame, double* factor
) except -1 nogil:
    """Whiten by the scatter of the unit vectors, and return how much that stretches."""
    cdef Py_ssize_t d = cloud.dim, stride = cloud.stride
    cdef int a, b, c
    cdef double entry, variance = 0, least = 1e300, largest = 0
    for a in range(d):
        for b in range(a, -1, -1):
            factor[a * d + b] = d * worker.vectors.dot(
                frame.unit + a * stride, frame.unit + b * stride, stride
            ) / cloud.n
        variance = factor[a * d + a]
        for b in range(a + 1):
            entry = factor[a * d + b]
            for c in range(b):
                entry -= factor[a * d + c] * factor[b * d + c]
            if b < a:
                factor[a * d + b] = entry / factor[b * d + b]
            else:
                factor[a * d + a] = sqrt(max(entry, RIDGE * variance, 1e-24))
        least = min(least, factor[a * d + a])
        largest = max(largest, factor[a * d + a])
        for c in range(a + 1):
            entry = frame.whiten[a * d + c]
            for b in range(c, a):
                entry -= factor[a * d + b] * frame.whiten[b * d + c]
            frame.whiten[a * d + c] = entry / factor[a * d + a]
        spend(worker, (a + 1) * (stride // 2 + d))
    return largest / least


cdef int is_collapsing(Worker* worker, const Cloud* cloud, const double* scale) except -1 nogil:
    """Say whether the points that were stretched least lie in a subspace.

    Tyler's iteration then never ends, and only crowds the other points together. `scale`
    is that of `transform`.
    """
    cdef Mark mark = worker.top
    cdef Cloud inner
    cdef int* members = take_ints(worker, cloud.n)
    cdef int j, count = 0, d = cloud.dim
    cdef double edge  # any subspace that draws the iteration holds over n / d points
    nth_smallest(worker, scale, cloud.n, cloud.n - 1 - cloud.n // d, &edge)
    for j in range(cloud.n):
        members[count] = j
        count += scale[j] >= edge
    select(worker, cloud, members, count, NULL, d, &inner)
    cdef int rank = find_basis(worker, &inner, take_ints(worker, d), take_ints(worker, d))
    worker.top = mark
    return rank < min(d, count)


cdef void reflect(const Frame* frame, double* vector, Py_ssize_t stride) noexcept nogil:
    """Apply the frame's reflection in place, to a vector with entries `stride` apart."""
    cdef double product = 0, square = 0
    cdef int c
    for c in range(frame.d):
        product += frame.mirror[c] * vector[c * stride]
        square += frame.mirror[c] * frame.mirror[c]
    for c in range(frame.d):
        vector[c * stride] -= 2 * product / square * frame.mirror[c]


cdef int build_frame(Worker* worker, const Cloud* cloud, Frame* frame) except -1 nogil:
    """Fill in the frame of a cloud that spans its space, in scratch memory."""
    cdef Py_ssize_t i, d = cloud.dim
    cdef int c, j, step
    cdef double gain = 0
    cdef double* first = take_doubles(worker, d * d)
    frame[0] = Frame(
        d, take_doubles(worker, d * cloud.stride), take_doubles(worker, cloud.stride),
        take_doubles(worker, d * d), take_doubles(worker, d), take_doubles(worker, d * d),
    )
    for i in range(d * d):
        frame.whiten[i] = i % (d + 1) == 0
    for step in range(MOST_ITERATIONS):
        transform(worker, cloud, frame.whiten, frame.unit, frame.max_roundoff)
        if tyler_step(worker, cloud, frame, frame.forward) < EVEN_ENOUGH:
            break
        if step == 0:
            memcpy(first, frame.whiten, d * d * sizeof(double))
    else:
        if is_collapsing(worker, cloud, frame.max_roundoff):
            memcpy(frame.whiten, first, d * d * sizeof(double))
    for c in range(d):
        frame.mirror[c] = 1.25 + 0.75 * irregular(c)
    for i in range(d * d):
        frame.forward[i] = frame.whiten[i]
    for c in range(d):
        reflect(frame, frame.forward + c, d)
    transform(worker, cloud, frame.forward, frame.unit, frame.max_roundoff)
    for i in range(d * d):
        gain += fabs(frame.forward[i])
    for j in range(cloud.n):
        frame.max_roundoff[j] *= gain * cloud.max_roundoff[j]
    return 0


cdef int offer_from_frame(
    Search* search, const Frame* frame, const double* direction, double sign
) except -1 nogil:
    """Offer a direction of the frame, or with sign -1 its opposite."""
    cdef Mark mark = search.worker.top
    cdef Py_ssize_t d = frame.d
    cdef double* original = take_doubles(search.worker, d)
    cdef int a, c
    for c in range(d):
        original[c] = 0
        for a in range(d):
            original[c] += sign * direction[a] * frame.forward[a * d + c]
    offer(search, original)
    search.worker.top = mark
    return 0


cdef void direction_to_frame(
    const Frame* frame, const double* direction, double* out
) noexcept nogil:
    """Express a direction of the cloud in the frame; both have length d."""
    cdef Py_ssize_t d = frame.d
    cdef int a, c
    for c in range(d - 1, -1, -1):
        out[c] = direction[c]
        for a in range(c + 1, d):
            out[c] -= frame.whiten[a * d + c] * out[a]
        out[c] /= frame.whiten[c * d + c]
    reflect(frame, out, 1)
