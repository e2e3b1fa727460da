"""A robust whitening that exists for every table, however wide or tied."""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib._core.columns import rowwise_product
from depthlib._core.span import AffineSpan
from depthlib.location._scales import RobustScales
from depthlib.location._whitening import Whitening

# These constants were set by judgement, and checked on the tables of tests/support/ordinary.py.
# A floor above this comes from one value that fills much of its column.
HEAVY_TIES = 0.2
# With fewer rows than this for each column, every column gets a floor.
ROWS_PER_COLUMN = 4
# All columns get this floor if some of them follow from the others.
DERIVED_FLOOR = 1e-4
# A row beyond this many median distances counts as if it were that far.
FULL_WEIGHT = 1.5
MOST_STEPS = 20


class RobustWhitening(Whitening):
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
        rows, tied = self._scales.coordinates(data), self._scales.floors
        floors = np.where(tied > HEAVY_TIES, tied, 0)
        floors = np.maximum(floors, 1 - n / (ROWS_PER_COLUMN * d))
        if _has_derived_column(data[:, floors == 0]):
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
        return rowwise_product(self._scales.coordinates(points) - self._centre, self._whiten)


def _has_derived_column(data: Matrix) -> bool:
    return data.shape[1] > 0 and AffineSpan(data).dimension < data.shape[1]
