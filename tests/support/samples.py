"""Awkward samples: ties, near-ties and wild scales."""

import numpy as np
from hypothesis import strategies as st


def lattice(rng, n, d):
    return rng.integers(-2, 3, (n, d)).astype(float)


def binary(rng, n, d):
    return rng.integers(0, 2, (n, d)).astype(float)


def decimals(rng, n, d):
    return np.round(rng.integers(-3, 4, (n, d)) / 10 + rng.integers(0, 3000, d) / 10, 1)


def normal(rng, n, d):
    return rng.normal(size=(n, d))


def cauchy(rng, n, d):
    return normal(rng, n, d) / rng.normal(size=(n, 1))


def symmetric(rng, n, d):
    half = lattice(rng, (n + 1) // 2, d)
    return np.vstack([half, -half * rng.integers(1, 4, (len(half), 1))])[:n]


def flat(rng, n, d):
    """Most or all points in a subspace."""
    rank = rng.integers(1, d + 1)
    data = lattice(rng, n, rank) @ lattice(rng, rank, d) / 10
    stray = rng.integers(0, 3)
    data[n - min(stray, n) :] = lattice(rng, min(stray, n), d)
    return np.round(data, 1)


def thin(rng, n, d):
    """Correlation so near 1 that only the fifth digit tells the columns apart."""
    data = lattice(rng, n, d) * 1e-4
    return np.round(data + rng.integers(-3, 4, (n, 1)), 4)


def near_ties(rng, n, d):
    """One column is nudged, so a determinant is 0 or at least 1e-9: far above rounding."""
    data, digits = lattice(rng, n, d), rng.integers(6, 10)
    data[:, rng.integers(d)] += rng.integers(-9, 10, n) * 10.0**-digits
    return np.round(data, digits)


def blurred(rng, n, d):
    """All columns are nudged, so a product of nudges can fall below rounding."""
    return lattice(rng, n, d) + normal(rng, n, d) * 10.0 ** -rng.integers(5, 9)


def outliers(rng, n, d):
    data = np.round(normal(rng, n, d), 2)
    for row in range(min(n // 4, 3)):
        data[row, rng.integers(d)] = rng.choice([-1, 1]) * 10.0 ** rng.choice([6, 9, 11])
    return rng.permutation(data)


def wild_columns(rng, n, d):
    powers = rng.integers(-250, 250, d)
    rows = lattice(rng, n, d)
    return np.array(
        [[float(f"{x}e{p}") for x, p in zip(row, powers, strict=True)] for row in rows]
    )


def big_integers(rng, n, d):
    return lattice(rng, n, d) + 10.0 ** rng.integers(6, 16, d)


def far_cluster(rng, n, d):
    data = np.round(normal(rng, n, d), 2)
    data[: n // rng.integers(2, 8)] += 10 ** rng.integers(2, 6)
    return rng.permutation(np.round(data, 2))


KINDS = [
    lattice, binary, decimals, normal, cauchy, symmetric, flat, thin, near_ties, outliers,
    wild_columns, big_integers, far_cluster,
]  # fmt: skip


def queries(rng, data, m):
    """Return sample points, and central points that mix the sample's coordinates."""
    n, d = data.shape
    ranks = np.clip(n // 2 + rng.integers(-1 - n // 8, 2 + n // 8, (m, d)), 0, n - 1)
    points = np.take_along_axis(np.sort(data, axis=0), ranks, axis=0)
    points[::3] = data[rng.integers(n, size=len(points[::3]))]
    return points


@st.composite
def problems(draw, sizes, kinds=KINDS, m=4):
    """Draw data and queries. `sizes` gives each dimension its largest n."""
    d = draw(st.sampled_from(list(sizes)))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = rng.integers(1 if rng.random() < 0.2 else (sizes[d] + 1) // 2, sizes[d] + 1)
    data = draw(st.sampled_from(kinds))(rng, n, d)
    return data, queries(rng, data, m)
