"""Principal axes, and whitening by the sample covariance."""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib.location._whitening import Shape

# Up to this condition, the eigenvalues of a matrix of products keep 13 digits.
MOST_CONDITION = 1e3


def column_means(rows: Matrix) -> Matrix:
    """Return them, several times faster than NumPy does for a few columns."""
    return np.ones(len(rows)) @ rows / len(rows)


def principal_axes(offsets: Matrix) -> tuple[Matrix, Matrix]:
    """Return the singular values, falling, and the right singular vectors as rows."""
    if len(offsets) > 100 * offsets.shape[1] > 0:
        with np.errstate(over="ignore", invalid="ignore"):
            products = offsets.T @ offsets
        if np.isfinite(products).all():
            squares, axes = np.linalg.eigh(products)
            if squares[0] * MOST_CONDITION > squares[-1] > 1e-200:
                return np.sqrt(squares[::-1]), axes.T[::-1].copy()
    return np.linalg.svd(offsets, full_matrices=False)[1:]


def covariance_shape(rows: Matrix) -> Shape:
    """Return the mean and the whitening of rows that span their space."""
    mean = column_means(rows)
    widths, axes = principal_axes(rows - mean)
    widths = np.maximum(widths, 1e-16 * widths.max(initial=0))
    return Shape(mean, axes.T / widths * np.sqrt(len(rows) - 1))
