"""The zonoid depth by a textbook simplex method in fractions, with Bland's rule."""

from fractions import Fraction
from functools import cache


def exact_zonoid_depth(data, point):
    """Each number is the decimal that it prints as."""
    exact = [tuple(Fraction(repr(float(x))) for x in row) for row in [point, *data]]
    return _solve(tuple(exact))


@cache
def _solve(exact):
    """Maximise sum(mu) with sum(mu (x - z)) = 0 and 0 <= mu <= 1, from mu = 0."""
    point, *data = exact
    n = len(data)
    rows = [[x[c] - point[c] for x in data] for c in range(len(point))] + [[Fraction(1)] * n]
    basis = [None] * len(point)

    def pivot(r, j):
        rows[r] = [value / rows[r][j] for value in rows[r]]
        for i, row in enumerate(rows):
            if i != r and row[j]:
                rows[i] = [a - row[j] * b for a, b in zip(row, rows[r], strict=True)]
        basis[r] = j

    for r in range(len(point)):
        if any(rows[r]):
            pivot(r, next(j for j in range(n) if rows[r][j]))
    mu = [Fraction(0)] * n
    while True:
        j = next((j for j in range(n) if rows[-1][j] * (1 - 2 * mu[j]) > 0), None)
        if j is None:
            return float(sum(mu) / n)
        sign = 1 - 2 * mu[j]
        rates = {r: -sign * rows[r][j] for r in range(len(point)) if rows[r][j]}
        limits = [
            (((rate > 0) - mu[basis[r]]) / rate, basis[r], r) for r, rate in rates.items()
        ]
        step, _, leaving = min([*limits, (1, j, None)])
        mu[j] += sign * step
        for r, rate in rates.items():
            mu[basis[r]] += rate * step
        if leaving is not None:
            pivot(leaving, j)
