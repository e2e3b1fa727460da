"""Seeded tables of the kinds that users bring. The benchmarks time them too."""

import numpy as np


def measured(rng, n, d):
    """Correlated measurements with one decimal."""
    return (50 + 10 * rng.normal(size=(n, d)) + 5 * rng.normal(size=(n, 1))).round(1)


def total(rng, n, d):
    """The last column is the exact sum of the others."""
    parts = measured(rng, n, d - 1)
    return np.column_stack([parts, parts.sum(axis=1)])


def rounded_total(rng, n, d):
    """The last column is the sum of two, taken before all were rounded."""
    parts = rng.normal(50, 10, (n, d - 1))
    return np.column_stack([parts, parts[:, :2].sum(axis=1)]).round(2)


def total_with_typos(rng, n, d):
    """The total is exact in nine rows of ten."""
    data = total(rng, n, d)
    data[:, -1] += np.where(rng.random(n) < 0.1, rng.normal(0, 20, n).round(1), 0)
    return data


def percentages(rng, n, d):
    return (100 * rng.dirichlet(np.full(d, 3.0), n)).round(1)


def zero_inflated(rng, n, d):
    return (rng.lognormal(size=(n, d)) * (rng.random((n, d)) < 0.5)).round(2)


def gains_and_losses(rng, n, d):
    """Zeros in the middle of each column's range."""
    return (rng.normal(size=(n, d)) * (rng.random((n, d)) < 0.5)).round(2)


def sparse(rng, n, d):
    """Four values in five are zero."""
    return (rng.normal(size=(n, d)) * (rng.random((n, d)) < 0.2)).round(2)


def counts(rng, n, d):
    return rng.poisson(rng.uniform(0.5, 4, d), (n, d)).astype(float)


def ratings(rng, n, d):
    """Correlated answers from 1 to 5."""
    return np.clip(3 + 0.7 * (rng.normal(size=(n, d)) + rng.normal(size=(n, 1))), 1, 5).round()


def flags(rng, n, d):
    binary = rng.random((n, d // 2)) < rng.uniform(0.1, 0.5, d // 2)
    return np.column_stack([measured(rng, n, d - d // 2), binary])


def one_hot(rng, n, d):
    levels = min(3, d)
    indicators = np.eye(levels)[rng.integers(levels, size=n)]
    return np.column_stack([measured(rng, n, d - levels), indicators])


def difference(rng, n, d):
    """The first column is after - before, which is 0.3 up to rounding in most rows."""
    before = rng.uniform(10, 90, n).round(1)
    change = np.where(rng.random(n) < 0.65, 0.3, rng.normal(size=n))
    return np.column_stack([(before + change).round(1) - before, measured(rng, n, d - 1)])


def balance(rng, n, d):
    """The first column is total - a - b, which is 0 up to rounding in most rows."""
    a, b = rng.uniform(100, 900, (2, n)).round(2)
    stated = (a + b + np.where(rng.random(n) < 0.65, 0, rng.normal(size=n))).round(2)
    return np.column_stack([stated - a - b, measured(rng, n, d - 1)])


def conversion(rng, n, d):
    """The last column is the first in other units, rounded again."""
    data = measured(rng, n, d - 1)
    return np.column_stack([data, (1.8 * data[:, 0] + 32).round(1)])


def duplicates(rng, n, d):
    distinct = measured(rng, max(n // 3, 1), d)
    return distinct[(len(distinct) * rng.random(n) ** 2).astype(int)]


def clusters(rng, n, d):
    """A fifth of the rows lie 30 standard deviations away, and a tenth 1,000."""
    data = rng.normal(size=(n, d))
    data[: n // 5] += 30 * rng.normal(size=d)
    data[n // 5 : n // 5 + n // 10] += 1000 * rng.normal(size=d)
    return rng.permutation(data).round(2)


def skewed(rng, n, d):
    return rng.lognormal(3, 2, (n, d)).round()


def wide(rng, n, d):
    """More columns than rows; `d` is the number of rows."""
    return measured(rng, d, n)


KINDS = [
    measured, total, rounded_total, total_with_typos, percentages, zero_inflated,
    gains_and_losses, sparse, counts, ratings, flags, one_hot, difference, balance, conversion,
    duplicates, clusters, skewed,
]  # fmt: skip


def table(kind, n, d, seed=0):
    return kind(np.random.default_rng([seed, n, d]), n, d)


def as_meant(data):
    """Return the decimals that a table stands for, without the rounding of its sums."""
    return data.round(6) + 0.0
