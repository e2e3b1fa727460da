"""The halfspace depth in exact arithmetic, sharing no code with the library."""

from fractions import Fraction
from itertools import combinations
from math import gcd, lcm


def decimal(value):
    return Fraction(repr(float(value)))


def exact_count(data, point, read=decimal):
    """Return n times the depth. By default a number is the decimal that it prints as."""
    nonzero = _offsets(data, point, read)
    return len(data) - len(nonzero) + _least_count(nonzero)


def in_general_position(data, point):
    """Say whether, within their span, no hyperplane through the point holds too many rows."""
    vectors = _offsets(data, point, decimal)
    rank = _rank(vectors)
    return all(_rank(subset) == rank for subset in combinations(vectors, rank))


def _offsets(data, point, read):
    """Return a vector of integers along each row's offset, but for those that are zero."""
    z = [read(value) for value in point]
    vectors = []
    for row in data:
        offset = [read(value) - origin for value, origin in zip(row, z, strict=True)]
        scale = lcm(*(part.denominator for part in offset))
        vectors.append([int(part * scale) for part in offset])
    return [vector for vector in vectors if any(vector)]


def _eliminate(vectors, pivot):
    column = next(c for c, value in enumerate(pivot) if value)
    reduced = []
    for vector in vectors:
        row = [
            a * pivot[column] - vector[column] * b for a, b in zip(vector, pivot, strict=True)
        ]
        divisor = gcd(*row) or 1
        reduced.append([value // divisor for value in row])
    return reduced


def _rank(vectors):
    pivot = next((vector for vector in vectors if any(vector)), None)
    return 0 if pivot is None else 1 + _rank(_eliminate(vectors, pivot))


def _residuals(vectors, depth, first=0):
    """Yield the vectors modulo each independent set of `depth` of them."""
    if depth == 0:
        yield vectors
        return
    for i in range(first, len(vectors) - depth + 1):
        if any(vectors[i]):
            yield from _residuals(_eliminate(vectors, vectors[i]), depth - 1, i + 1)


def _least_count(vectors):
    """Try every hyperplane that the vectors span, and settle those on it alike."""
    rank = _rank(vectors)
    if rank == len(vectors):
        return 0
    least, seen = len(vectors), set()
    for residuals in _residuals(vectors, rank - 1):
        sides = [next((value for value in row if value), 0) for row in residuals]
        on_it = tuple(j for j, side in enumerate(sides) if side == 0)
        count = min(sum(side > 0 for side in sides), sum(side < 0 for side in sides))
        if count < least and on_it not in seen:
            seen.add(on_it)
            least = min(least, count + _least_count([vectors[j] for j in on_it]))
    return least
