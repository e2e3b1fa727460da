"""Points as offsets from a central observation, in spreads, with their roundoff."""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Mask, Matrix
from depthlib._core.columns import Columns
from depthlib._core.jobs import absolute_roundoff, roundoff_ratio

# A point beyond this many spreads counts as that far, so that squares stay finite.
FARTHEST = 1e150


class Standardiser:
    """Measures each column in its own spread.

    Attributes
    ----------
    origin : ndarray of shape (d,)
        Row number `central` of the data.
    scale : ndarray of shape (d,)
        The spreads in the user's units, or any positive number for a constant column.
    sample : ndarray of shape (n, d)
        The offsets of the data.
    roundoff : ndarray of shape (d,)
        The roundoff of offsets near the origin.
    """

    def __init__(self, data: Matrix, seen_roundoff: float = 0) -> None:
        self.columns = columns = Columns(data)
        if seen_roundoff:  # the known rounding of computed data
            columns.seen_roundoff[:] = np.maximum(
                columns.seen_roundoff, np.ldexp(seen_roundoff, columns.exponent)
            )
        columns.check_range()
        spread = np.where(columns.spread > 0, columns.spread, np.abs(columns.median))
        spread = np.where(spread > 0, spread, np.ldexp(1.0, columns.exponent * (spread == 0)))
        distances = (np.abs(columns.values.T - columns.median) / spread).sum(axis=1)
        self.central = int(distances.argmin())
        self.origin, self.scale = data[self.central].copy(), np.ldexp(spread, -columns.exponent)
        self._spread = spread
        self.sample = self.offsets(data)
        self.roundoff: Matrix = self.roundoffs(self.origin[None])[0]

    def offsets(self, points: Matrix) -> Matrix:
        """Return the offsets of points that are in the user's units."""
        with np.errstate(over="ignore"):
            offsets: Matrix = points / 2 - self.origin / 2
            offsets /= self.scale
            offsets *= 2
        return np.clip(offsets, -FARTHEST, FARTHEST, out=offsets)

    def forget_rows(self) -> None:
        """Free two copies of the data. After this, only `offsets` may be called."""
        del self.sample, self.columns

    def roundoffs(self, points: Matrix) -> Matrix:
        """Return the roundoff of the points' offsets."""
        shared = absolute_roundoff(self.columns, self.columns.scaled(points)) / self._spread
        roundoffs: Matrix = shared + roundoff_ratio(self.columns.d) * abs(self.offsets(points))
        return roundoffs

    def constant_columns(self) -> Mask:
        """Say which columns vary by no more than rounding."""
        return np.asarray((np.abs(self.sample) <= self.roundoff).all(axis=0))

    def points_at(self, offsets: Matrix) -> Matrix:
        """Return points in the user's units. A value within rounding of the data's is it."""
        points: Matrix = self.origin + offsets * self.scale
        roundoffs = np.minimum(self.roundoffs(points), 1e-9 * (1 + abs(self.offsets(points))))
        for c, scaled in enumerate(self.columns.values):
            values = np.ldexp(np.sort(scaled), -self.columns.exponent[c])
            reach = roundoffs[:, c] * self.scale[c]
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
