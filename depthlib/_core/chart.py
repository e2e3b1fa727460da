"""Standard coordinates in the affine span of the data, for geometry in floating point."""

from __future__ import annotations

import numpy as np

from depthlib._core.columns import Columns, Matrix
from depthlib._core.jobs import SpanJob, absolute_uncertainty, uncertainty_ratio
from depthlib._core.scheduler import Scheduler

FARTHEST = 1e150  # spreads; a point beyond counts as that far, so that squares stay finite


class Chart:
    """An affine map under which the bulk of the data is about a unit ball.

    A point's *offset* is its difference from a central observation, in spreads. Its
    *coordinates* are ``offset @ forward``, and its offset is ``coordinates @ backward``.

    Attributes
    ----------
    dimension : int
        That of the data's affine span, by the rule for ties.
    pivots : list of int
        As many columns, which determine the others.
    coordinates : ndarray of shape (n, dimension)
        The data's.
    across : ndarray of shape (d - dimension, d)
        Offsets in the span have the product 0 with these rows.
    """

    def __init__(self, data: Matrix) -> None:
        self.columns = columns = Columns(data, data[:0])
        columns.check_range()
        spread = np.where(columns.spread > 0, columns.spread, np.abs(columns.median) + 1)
        central = np.argmin((np.abs(columns.values.T - columns.median) / spread).sum(axis=1))
        self.origin, self.scale = data[central].copy(), np.ldexp(spread, -columns.exponent)
        self._spread = spread
        span = SpanJob(columns, columns.values[:, central].copy())
        Scheduler(1, False, "").run(span)
        self.pivots, self.dimension = span.pivots, len(span.pivots)

        offsets = self.offsets(data)
        radii = np.linalg.norm(offsets, axis=1)
        cap = 3 * np.median(radii[radii > 0]) if radii.any() else 1
        bulk = offsets * (cap / np.maximum(radii, cap))[:, None] / np.sqrt(len(data))
        left, widths, axes = np.linalg.svd(bulk[:, self.pivots], full_matrices=False)
        self.forward = np.zeros((columns.d, self.dimension))
        self.forward[self.pivots] = axes.T / widths
        self.backward = left.T @ bulk
        self.backward[:, self.pivots] = widths[:, None] * axes
        self.coordinates = offsets @ self.forward
        others = np.setdiff1d(np.arange(columns.d), self.pivots)
        self.across = -(self.forward @ self.backward[:, others]).T
        self.across[np.arange(len(others)), others] = 1
        self.doubt: Matrix = self.doubts(self.origin[None])[0]

    def offsets(self, points: Matrix) -> Matrix:
        """Return the offsets of points that are in the user's units."""
        with np.errstate(over="ignore"):
            offsets: Matrix = (points / 2 - self.origin / 2) / self.scale * 2
        return np.clip(offsets, -FARTHEST, FARTHEST)

    def doubts(self, points: Matrix) -> Matrix:
        """Return the uncertainty of the points' offsets."""
        shared = absolute_uncertainty(self.columns, self.columns.scaled(points)) / self._spread
        doubts: Matrix = shared + uncertainty_ratio(self.columns.d) * abs(self.offsets(points))
        return doubts

    def margins(self, normals: Matrix, coordinates: Matrix) -> Matrix:
        """Return the uncertainty of each normal's product with its own point."""
        sizes = np.abs(coordinates @ self.backward)
        doubts = self.doubt + 2 * uncertainty_ratio(self.columns.d) * sizes
        margins: Matrix = (np.abs(normals @ self.forward.T) * doubts).sum(axis=1)
        return margins + 1e-15 * np.abs(normals * coordinates).sum(axis=1)

    def spans(self, points: Matrix) -> np.typing.NDArray[np.bool_]:
        """Say which points lie in the data's affine span."""
        offsets = self.offsets(points)
        leverage = 1 + np.abs(offsets @ self.forward).sum(axis=1, keepdims=True)
        margins = (self.doubts(points) + 4 * leverage * self.doubt) @ np.abs(self.across.T)
        return np.asarray((np.abs(offsets @ self.across.T) <= margins).all(axis=1))

    def locations(self, coordinates: Matrix) -> Matrix:
        """Return points in the user's units. A value within rounding of the data's is it."""
        points: Matrix = self.origin + (coordinates @ self.backward) * self.scale
        doubts = np.minimum(self.doubts(points), 1e-9 * (1 + abs(self.offsets(points))))
        for c, scaled in enumerate(self.columns.values):
            values = np.ldexp(np.sort(scaled), -self.columns.exponent[c])
            reach = doubts[:, c] * self.scale[c]
            near = values[np.searchsorted(values[:-1], points[:, c] - reach)]
            points[:, c] = np.where(abs(near - points[:, c]) <= reach, near, points[:, c])
        return points

    def unit_normals(self, normals: Matrix) -> tuple[Matrix, Matrix]:
        """Convert normals for offsets to the user's units; return them and their factors."""
        with np.errstate(over="ignore"):
            size = np.abs(normals / self.scale).max(axis=1, keepdims=True, initial=0)
        shrunk = normals / size / self.scale
        length = np.linalg.norm(shrunk, axis=1, keepdims=True)
        return shrunk / length + 0.0, (1 / size / length)[:, 0]
