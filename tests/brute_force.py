"""The halfspace depth in exact arithmetic, sharing no code with the library."""

from fractions import Fraction
from math import gcd, lcm


def exact_count(data, point, read=lambda value: Fraction(repr(float(value)))):
    """Return n times the depth. By default a number is the decimal that it prints as."""
    z = [read(value) for value in point]
    vectors = []
    for row in data:
        offset = [read(value) - origin for value, origin in zip(row, z, strict=True)]
        scale = lcm(*(part.denominator for part in offset))
        vectors.append([int(part * scale) for part in offset])
    nonzero = [vector for vector in vectors if any(vector)]
    return len(vectors) - len(nonzero) + _least_count(nonzero)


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
