"""The minimum covariance determinant, by FAST-MCD (Rousseeuw and Van Driessen 1999).

scikit-learn's `MinCovDet` changed its scale in version 1.8, and starts from random halves
of the data, which a cluster of outliers defeats. This starts from d + 1 points.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtr, chdtri

from depthlib._core.columns import Indices, Matrix
from depthlib._core.scheduler import batches
from depthlib.location._covariance import covariance_shape
from depthlib.location._signs import Shape

STARTS = 500
FINALISTS = 10
MOST_ROWS = 1000  # of more, the starts see a sample
KEPT = 0.975  # of normal data, by the reweighting


def consistency(share: float, d: int) -> float:
    """Return the factor that restores the covariance of the central share of normal data."""
    return 1.0 if share >= 1 else float(share / chdtr(d + 2, chdtri(d, 1 - share)))


def c_step(rows: Matrix, subsets: Indices, h: int) -> tuple[Indices, Matrix]:
    """Return the h rows nearest to each subset, and each subset's log determinant."""
    members = rows[subsets]
    means = members.mean(axis=1, keepdims=True)
    _, widths, axes = np.linalg.svd(members - means, full_matrices=False)
    widths = np.maximum(widths, 1e-12 * widths[:, :1] + 1e-100)
    whitened = (rows - means) @ np.swapaxes(axes / widths[:, :, None], 1, 2)
    nearest = np.argpartition(np.einsum("sij,sij->si", whitened, whitened), h - 1)[:, :h]
    return np.sort(nearest), np.log(widths).sum(axis=1)


def fast_mcd(
    rows: Matrix, h: int, rng: np.random.Generator, start: Indices | None = None
) -> Indices:
    """Return the h rows with the least covariance determinant that the search finds."""
    n, d = rows.shape
    part = rng.permutation(n)[: max(MOST_ROWS, 10 * d)]
    share = max(h * len(part) // n, d + 1)
    found, sizes = [], []
    for batch in batches(STARTS, len(part) * d // 8):
        subsets = np.argsort(rng.random((len(range(STARTS)[batch]), len(part))))[:, : d + 1]
        for _ in range(3):
            subsets, determinants = c_step(rows[part], subsets, share)
        found.append(subsets)
        sizes.append(determinants)
    finalists = part[np.vstack(found)[np.argsort(np.concatenate(sizes))[:FINALISTS]]]
    results = []
    for subset in [*finalists, *([] if start is None else [start])]:
        for _ in range(100):
            nearest, determinant = c_step(rows, subset[None], h)
            if np.array_equal(nearest[0], subset):
                break
            subset = nearest[0]
        results.append((determinant[0], subset))
    return min(results, key=lambda result: result[0])[1]


def reweighted_members(rows: Matrix, subset: Indices) -> NDArray[np.bool_] | None:
    """Say which rows are not outlying by an MCD subset; None if that lies in a subspace."""
    n, d = rows.shape
    widths = np.linalg.svd(rows[subset] - rows[subset].mean(axis=0), compute_uv=False)
    if widths[-1] <= 1e-11 * max(widths[0], np.abs(rows[subset]).max()):
        return None
    raw = covariance_shape(rows[subset])
    squares = np.square((rows - raw.centre) @ raw.whiten).sum(axis=1)
    members = squares <= chdtri(d, 1 - KEPT) * consistency(len(subset) / n, d)
    return members | (members.sum() <= d) & np.isin(np.arange(n), subset)


def reweighted_shape(members: Matrix) -> Shape:
    """Return the estimate from those rows, consistent for normal data."""
    shape = covariance_shape(members)
    return shape._replace(whiten=shape.whiten / np.sqrt(consistency(KEPT, members.shape[1])))


def univariate_mcd(values: Matrix, h: int) -> tuple[Matrix, Matrix]:
    """Return the reweighted MCD location and scale of each row of `values`."""
    n = values.shape[1]
    ordered = np.sort(values)
    middle = ordered[:, n // 2, None]
    ordered = ordered - middle

    def window_sums(terms: Matrix) -> Matrix:
        """Add outwards from the middle, which every window holds, so no outlier cancels."""
        below = np.cumsum(terms[:, : n // 2][:, ::-1], axis=1)[:, ::-1]
        below = np.pad(below, [(0, 0), (0, 1)])
        return (
            below[:, : n - h + 1] + np.cumsum(terms[:, n // 2 :], axis=1)[:, h - 1 - n // 2 :]
        )

    means = window_sums(ordered) / h
    variances = np.maximum(window_sums(ordered**2) / h - means**2, 0)
    best = np.arange(len(values)), variances.argmin(axis=1)
    reach = chdtri(1, 1 - KEPT) * consistency(h / n, 1) * variances[best]
    kept = (ordered - means[best][:, None]) ** 2 <= reach[:, None] * (1 + 1e-9) + 1e-300
    kept[:, n // 2] = True
    location = ordered.mean(axis=1, where=kept)
    squares = np.sum((ordered - location[:, None]) ** 2, axis=1, where=kept)
    scale = np.sqrt(squares / np.maximum(kept.sum(axis=1) - 1, 1) * consistency(KEPT, 1))
    return location + middle[:, 0], scale
