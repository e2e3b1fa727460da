"""The volume of a polytope, as pyramids over its faces.

A face is the union of the pyramids from one of its vertices over those of its own facets that
do not hold that vertex. Those are cut in the same way, down to simplices. A face is a set of
vertices, one bit each, and its facets are the largest of its intersections with its neighbours.
"""

import numpy as np

from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.string cimport memset

from depthlib._core.worker cimport Job, Mark, Worker, spend, take, take_ints


cdef extern from * nogil:
    int count_bits "__builtin_popcountll"(uint64_t)
    int lowest_bit "__builtin_ctzll"(uint64_t)

cdef enum:
    MOST_COLUMNS = 8


cdef inline int size_of(const uint64_t* face, int words) noexcept nogil:
    cdef int w, size = 0
    for w in range(words):
        if face[w]:
            size += count_bits(face[w])
    return size


cdef inline bint is_within(
    const uint64_t* face, const uint64_t* other, int words
) noexcept nogil:
    cdef int w
    for w in range(words):
        if face[w] & ~other[w]:
            return False
    return True


cdef class PyramidsJob(Job):
    """For each facet, d! times the volume of its pyramid from the origin; and their moment.

    `by_vertex` and `by_facet` are the sparse incidences of vertices and facets, in both orders.
    """

    cdef const double[:, ::1] vertices
    cdef const int[::1] vertex_starts, facets_at, facet_starts, vertices_of
    cdef readonly object volumes, moment
    cdef double[::1] volume_view, moment_view
    cdef int d, facet, words  # A face of the current facet takes this many words of bits.
    cdef int corners[MOST_COLUMNS]

    def __init__(self, vertices, by_vertex, by_facet):
        self.vertices, self.d, self.n_points = vertices, vertices.shape[1], 1
        self.vertex_starts, self.facets_at, self.facet_starts, self.vertices_of = (
            np.asarray(each, np.intc)
            for each in (by_vertex.indptr, by_vertex.indices, by_facet.indptr, by_facet.indices)
        )
        self.volume_view = self.volumes = np.zeros(by_facet.shape[0])
        self.moment_view = self.moment = np.zeros(self.d)

    cdef void add_simplex(self) noexcept nogil:
        """Add the simplex of the origin and the corners, by Gaussian elimination."""
        cdef double matrix[MOST_COLUMNS][MOST_COLUMNS]
        cdef double factor, volume = 1
        cdef int i, k, c, pivot, d = min(self.d, <int>MOST_COLUMNS)
        for i in range(d):
            for c in range(d):
                matrix[i][c] = self.vertices[self.corners[i], c]
        for k in range(d):
            pivot = k
            for i in range(k + 1, d):
                if fabs(matrix[i][k]) > fabs(matrix[pivot][k]):
                    pivot = i
            if matrix[pivot][k] == 0:
                return
            for c in range(k, d):
                matrix[k][c], matrix[pivot][c] = matrix[pivot][c], matrix[k][c]
            volume *= fabs(matrix[k][k])
            for i in range(k + 1, d):
                factor = matrix[i][k] / matrix[k][k]
                for c in range(k + 1, d):
                    matrix[i][c] -= factor * matrix[k][c]
        self.volume_view[self.facet] += volume
        for i in range(d):
            for c in range(d):
                self.moment_view[c] += volume * self.vertices[self.corners[i], c]

    cdef int cut(
        self, Worker* worker, const uint64_t* face, int dimension, const uint64_t* neighbours,
        int count,
    ) except -1 nogil:
        """Cut a face into simplices. The corners after `dimension` are already chosen."""
        cdef const int* numbers = &self.vertices_of[self.facet_starts[self.facet]]
        cdef int i, k, w = 0, found = 0, words = self.words, size = size_of(face, words)
        cdef uint64_t bits
        if size == dimension + 1:
            for w in range(words):
                bits = face[w]
                while bits:
                    self.corners[found] = numbers[64 * w + lowest_bit(bits)]
                    bits, found = bits & (bits - 1), found + 1
            self.add_simplex()
        if size <= dimension + 1 or dimension == 0:
            return 0
        cdef Mark mark = worker.top
        cdef uint64_t* parts = <uint64_t*>take(worker, (count + 1) * words * sizeof(uint64_t))
        cdef uint64_t* part
        for i in range(count):
            part = parts + found * words
            for k in range(words):
                part[k] = face[k] & neighbours[i * words + k]
            if dimension <= size_of(part, words) < size:
                found = self.keep_if_largest(parts, found)
        spend(worker, count * (found + 4) * words)
        while not face[w]:
            w += 1
        self.corners[dimension] = numbers[64 * w + lowest_bit(face[w])]
        for i in range(found):
            if not parts[i * words + w] >> lowest_bit(face[w]) & 1:
                self.cut(worker, parts + i * words, dimension - 1, parts, found)
        worker.top = mark
        return 0

    cdef int keep_if_largest(self, uint64_t* parts, int count) noexcept nogil:
        """Let the set after the first `count` replace those within it; return the new count."""
        cdef int i, w, kept = 0, words = self.words
        cdef const uint64_t* new = parts + count * words
        for i in range(count):
            if is_within(new, parts + i * words, words):
                return count
        for i in range(count + 1):
            if i == count or not is_within(parts + i * words, new, words):
                for w in range(words if kept < i else 0):
                    parts[kept * words + w] = parts[i * words + w]
                kept += 1
        return kept

    cdef int solve(self, Worker* worker, Py_ssize_t point) except -1 nogil:
        cdef int n_facets = self.volume_view.shape[0]
        cdef int* places = take_ints(worker, n_facets)  # A neighbour's place among the sets.
        cdef int* seen_from = take_ints(worker, n_facets)
        cdef Mark mark = worker.top
        cdef uint64_t* sets
        cdef int facet, start, size, count, bit, vertex, at, other
        memset(seen_from, -1, n_facets * sizeof(int))
        for facet in range(n_facets):
            start = self.facet_starts[facet]
            size = self.facet_starts[facet + 1] - start
            self.facet, self.words, count = facet, (size + 63) // 64, 0
            for bit in range(size):
                vertex = self.vertices_of[start + bit]
                for at in range(self.vertex_starts[vertex], self.vertex_starts[vertex + 1]):
                    other = self.facets_at[at]
                    if seen_from[other] != facet:
                        seen_from[other], places[other], count = facet, count, count + 1
            if size < self.d:
                continue
            sets = <uint64_t*>take(worker, count * self.words * sizeof(uint64_t))
            memset(sets, 0, count * self.words * sizeof(uint64_t))
            for bit in range(size):
                vertex = self.vertices_of[start + bit]
                for at in range(self.vertex_starts[vertex], self.vertex_starts[vertex + 1]):
                    other = places[self.facets_at[at]]
                    sets[other * self.words + bit // 64] |= 1ULL << (bit % 64)
            self.cut(worker, sets + places[facet] * self.words, self.d - 1, sets, count)
            worker.top = mark
        return 0
