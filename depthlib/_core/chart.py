"""Standard coordinates in the affine span of the data, for geometry in floating point."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from depthlib._core.columns import Indices, Matrix
from depthlib._core.jobs import SpanJob, uncertainty_ratio
from depthlib._core.ruler import Ruler
from depthlib._core.scheduler import Scheduler

# Such a bulk is not turned, which would spread an outlier's rounding to other columns.
ROUND_ENOUGH = 30
FEWEST_WIDE = 30  # rows; with fewer, the rule for ties finds their span quickly enough


class Chart(Ruler):
    """An affine map under which the bulk of the data is about a unit ball.

    A point's *coordinates* are ``offset @ forward``, and its offset is
    ``coordinates @ backward``.

    Attributes
    ----------
    dimension : int
        That of the data's affine span, by the rule for ties.
    pivots : list of int
        As many columns, which determine the others.
    coordinates : ndarray of shape (n, dimension)
        The data's.
    """

    def __init__(self, data: Matrix, noise: float = 0) -> None:
        super().__init__(data, noise)
        columns = self.columns
        self.pivots = self._pivots_of_wide_data() or self._pivots_by_rule()
        self.dimension = len(self.pivots)

        offsets = self.sample
        radii = np.linalg.norm(offsets, axis=1)
        cap = 3 * np.median(radii[radii > 0]) if radii.any() else 1
        bulk = offsets * (cap / np.maximum(radii, cap))[:, None] / np.sqrt(len(data))
        left, widths, axes = np.linalg.svd(bulk[:, self.pivots], full_matrices=False)
        self.backward = left.T @ bulk
        if self.dimension and widths[0] < ROUND_ENOUGH * widths[-1]:
            self.backward = axes.T @ (self.backward / widths[:, None]) * widths[0]
            widths, axes = np.full_like(widths, widths[0]), np.eye(self.dimension)
        self.forward = np.zeros((columns.d, self.dimension))
        self.forward[self.pivots] = axes.T / widths
        self.backward[:, self.pivots] = widths[:, None] * axes
        self.coordinates = offsets @ self.forward

    def _pivots_by_rule(self) -> list[int]:
        span = SpanJob(self.columns, self.columns.values[:, self.central].copy())
        Scheduler(1, False, "").run(span)
        return span.pivots

    def _pivots_of_wide_data(self) -> list[int]:
        """Return none, unless the rows are so clearly independent that no tie is in doubt."""
        if not FEWEST_WIDE <= len(self.sample) <= self.columns.d:
            return []
        from scipy.linalg import qr  # slow to import

        edges = np.unique(self.sample[self.sample.any(axis=1)], axis=0)
        lengths = np.linalg.norm(edges, axis=1, keepdims=True)
        triangle, order = qr(edges / lengths, mode="r", pivoting=True)
        rounding = np.linalg.norm(self.doubt) / lengths.min(initial=np.inf) + 1e-14
        clear = np.abs(np.diag(triangle)).min(initial=1) > 1e5 * rounding
        return sorted(order[: len(edges)].tolist()) if clear else []

    @cached_property
    def _dependent(self) -> tuple[Indices, Matrix]:
        """The other columns, and the matrix that gives them from the pivots."""
        others = np.setdiff1d(np.arange(self.columns.d), self.pivots)
        return others, self.forward[self.pivots] @ self.backward[:, others]

    def across(self, most: int | None = None) -> Matrix:
        """Return the d - dimension rows with which offsets in the span have the product 0."""
        others, weights = self._dependent
        across = np.zeros((len(others[:most]), self.columns.d))
        across[:, self.pivots] = -weights.T[:most]
        across[np.arange(len(across)), others[:most]] = 1
        return across

    def margins(self, normals: Matrix, coordinates: Matrix) -> Matrix:
        """Return the uncertainty of each normal's product with its own point."""
        sizes = np.abs(coordinates @ self.backward)
        doubts = self.doubt + 2 * uncertainty_ratio(self.columns.d) * sizes
        margins: Matrix = (np.abs(normals @ self.forward.T) * doubts).sum(axis=1)
        return margins + 1e-15 * np.abs(normals * coordinates).sum(axis=1)

    def spans(self, points: Matrix) -> NDArray[np.bool_]:
        """Say which points lie in the data's affine span."""
        residuals, margins = self._residuals(self.offsets(points), self.doubts(points))
        return np.asarray((residuals <= self._looseness * margins).all(axis=1))

    def _residuals(self, offsets: Matrix, doubts: Matrix) -> tuple[Matrix, Matrix]:
        leverage = 1 + np.abs(offsets @ self.forward).sum(axis=1, keepdims=True)
        doubts, (others, weights) = doubts + 4 * leverage * self.doubt, self._dependent
        margins = doubts[:, others] + doubts[:, self.pivots] @ np.abs(weights)
        return np.abs(offsets[:, others] - offsets[:, self.pivots] @ weights), margins

    @cached_property
    def _looseness(self) -> Matrix:
        """A thin span fixes `across` loosely. The data's own residuals show by how much."""
        doubts = self.doubt + 2 * uncertainty_ratio(self.columns.d) * np.abs(self.sample)
        residuals, margins = self._residuals(self.sample, doubts)
        return np.maximum(4 * (residuals / np.maximum(margins, 1e-300)).max(axis=0), 1)

    def locations(self, coordinates: Matrix) -> Matrix:
        """Return the points with these coordinates, in the user's units."""
        return self.points_at(coordinates @ self.backward)
