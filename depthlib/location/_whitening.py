"""A robust whitening that exists for every table, however wide or tied."""

from __future__ import annotations

import numpy as np

from depthlib._core.columns import Matrix, rowwise_product
from depthlib._core.span import AffineSpan
from depthlib.location._scales import RobustScales

HEAVY_TIES = 0.2  # a floor above this comes from a value that fills much of its column
ROWS_PER_COLUMN = 4  # with fewer, every column gets a floor
DERIVED_FLOOR = 1e-4  # for all columns, if some follow from the others
FULL_WEIGHT = 1.5  # median distances; beyond, a row counts as if it were that far
MOST_STEPS = 20


class RobustWhitening:
    """Huber's M-estimate of scatter, plus a diagonal where that would be singular.

    Without heavy ties, and with enough rows, distances after it are affine invariant.

    Attributes
    ----------
    floors : ndarray of shape (k, d)
        The length of ``floors @ u`` is the diagonal part's spread along the direction u.
    """

    def __init__(self, data: Matrix) -> None:
        from scipy.linalg import solve_triangular  # slow to import

        n, d = data.shape
        self._scales = RobustScales(data)
        rows, tied = self._scales.deviations(data), self._scales.floors
        floors = np.where(tied > HEAVY_TIES, tied, 0)
        floors = np.maximum(floors, 1 - n / (ROWS_PER_COLUMN * d))
        if not floors.all() and AffineSpan(data[:, floors == 0]).dimension < np.sum(
            floors == 0
        ):
            floors = np.maximum(floors, DERIVED_FLOOR)
        diagonal = np.diag(floors)[floors > 0]
        # Only a gross outlier is capped at first, so that all else stays equivariant.
        weights = 1 / np.maximum(np.abs(rows).max(axis=1) / 1e4, 1)
        for _ in range(MOST_STEPS):
            self._centre = weights @ rows / weights.sum()
            offsets = rows - self._centre
            stacked = np.vstack([offsets * weights[:, None] / np.sqrt(n), diagonal])
            self._whiten = solve_triangular(np.linalg.qr(stacked, mode="r"), np.eye(d))
            radii = np.linalg.norm(offsets @ self._whiten, axis=1)
            earlier = weights
            weights = 1 / np.maximum(radii / max(FULL_WEIGHT * np.median(radii), 1), 1)
            if np.abs(weights / earlier - 1).max() < 0.05:
                break
        self.floors: Matrix = diagonal @ self._whiten

    def coordinates(self, points: Matrix) -> Matrix:
        """Map points that are in the user's units."""
        return rowwise_product(self._scales.deviations(points) - self._centre, self._whiten)
