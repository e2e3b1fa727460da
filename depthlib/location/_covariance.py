"""Whitening by the sample covariance, without forming it."""

from __future__ import annotations

import numpy as np

from depthlib._core.columns import Matrix
from depthlib.location._signs import Shape


def covariance_shape(rows: Matrix) -> Shape:
    """Return the mean and the whitening of rows that span their space."""
    mean = rows.mean(axis=0)
    _, widths, axes = np.linalg.svd(rows - mean, full_matrices=False)
    widths = np.maximum(widths, 1e-16 * widths.max(initial=0))
    return Shape(mean, axes.T / widths * np.sqrt(len(rows) - 1), True)
