"""Coordinates in which a fit is a direction, and the fits near the data are evenly spread."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.columns import row_lengths
from depthlib._core.span import AffineSpan
from depthlib._core.standardiser import Standardiser

# Bounds on the time of the first fit, which only has to be near the deepest.
REWEIGHTINGS = 12
# The trimmed fit takes so many rows, starts and steps from each. A start through p random rows
# misses a fifth of outliers with the chance 0.8^p, so one of 30 does up to about ten
# predictors.
MOST_ROWS, STARTS, CONCENTRATIONS = 1000, 30, 4
# Of normal errors, 99.9% lie within so many times their median size.
NEAR = 5
# A residual below this share of its terms may be the rounding of zero.
NEARLY_ZERO = 1e-10


class FitFrame:
    """The whitened design, and a robust first fit.

    Here a fit is p *weights* for the columns of `design`, which give the standardised response.
    Predictors that follow from the others have no column, and get the slope 0.

    Attributes
    ----------
    rows, roundoffs : ndarray of shape (n, p + 1) and (n,)
        The unit vectors along the design and the first fit's scaled residuals.
    """

    def __init__(self, table: Matrix) -> None:
        self._span, self._response = AffineSpan(table[:, :-1]), Standardiser(table[:, -1:])
        self._to_white = self._span.whitening()
        white, white_roundoffs = self._span.whitened(table[:, :-1], self._to_white)
        self.design = np.column_stack([np.ones(len(table)), white])
        self._values, self._lengths = self._response.sample[:, 0], row_lengths(self.design)
        self.first = self._least_absolute_fit()
        residuals = self._values - self.design @ self.first
        roundoffs = self._response.roundoffs(table[:, -1:])[:, 0]
        roundoffs += (white_roundoffs + 1e-15 * self._lengths) * np.linalg.norm(self.first)
        is_off = np.abs(residuals) > 1e3 * roundoffs
        self._scale = np.median(np.abs(residuals[is_off])) if is_off.any() else 1.0
        rows = np.column_stack([self.design, residuals / self._scale])
        lengths = row_lengths(rows)
        self.rows = rows / lengths[:, None]
        self.roundoffs = 1e-14 + 4 * (white_roundoffs + roundoffs / self._scale) / lengths

    def _least_absolute_fit(self) -> Matrix:
        """Minimise the absolute residuals over the rows' lengths, so that no row pulls far."""
        design, values = self.design / self._lengths[:, None], self._values / self._lengths
        weights = np.zeros(design.shape[1])
        for _ in range(REWEIGHTINGS):
            sizes = np.abs(values - design @ weights)
            least = 0.01 * np.median(sizes) + 1e-9
            weighted = design.T / np.maximum(sizes, least)
            weights = np.linalg.lstsq(weighted @ design, weighted @ values)[0]
        return weights

    def trimmed_fits(self) -> Iterator[tuple[float, Matrix]]:
        """Yield fits to a half of the rows, each after the sum of that half's squares.

        They are the concentration steps of least trimmed squares, from the rows nearest to the
        median and from random ones. A far cluster can hold the first fit, but not the best of
        these.
        """
        stride = -(-len(self.design) // MOST_ROWS)
        design, values = self.design[::stride], self._values[::stride]
        (n, p), rng = design.shape, np.random.default_rng(0)
        half = (n + p + 1) // 2
        kept = np.argsort(np.hypot(self._lengths[::stride], values))[:half]
        for _ in range(STARTS):
            for _ in range(CONCENTRATIONS):
                weights = np.linalg.lstsq(design[kept], values[kept])[0]
                squares = (values - design @ weights) ** 2
                kept = np.argsort(squares)[:half]
            yield float(squares[kept].sum()), weights
            kept = rng.permutation(n)[:p]

    def recentred(self, weights: Matrix) -> Matrix:
        """Fit all the rows near a trimmed fit, since half of them give a rough one."""
        sizes = np.abs(self._values - self.design @ weights)
        is_near = sizes <= NEAR * np.median(sizes)
        return np.linalg.lstsq(self.design[is_near], self._values[is_near])[0]

    def weights_of(self, direction: Matrix) -> Matrix:
        """Return the fit whose residuals have the signs of a direction's products."""
        return np.asarray(self.first - self._scale * direction[:-1] / direction[-1])

    def corner_near(self, weights: Matrix) -> Indices:
        """Move a fit until it meets p rows. No sign changes, so it loses no depth."""
        residuals, met = self._values - self.design @ weights, []
        free = self.design.copy()  # the part of each row that the rows met so far leave free
        for _ in range(free.shape[1]):
            rooms = row_lengths(free)
            is_free = rooms > NEARLY_ZERO * self._lengths
            row = int(
                np.where(is_free, np.abs(residuals) / rooms.clip(1e-300), np.inf).argmin()
            )
            along = free[row] / rooms[row]
            moves = free @ along
            residuals -= moves * (residuals[row] / rooms[row])
            free -= np.outer(moves, along)
            met.append(row)
        return np.array(met)

    def through(self, rows: Indices) -> Matrix:
        """Return the intercept and the slopes of the fit through some rows, in their units.

        Further rows may lie on it. They join the equations, or rounding would push them off.
        """
        weights = self._solve(rows)
        sizes = np.abs(self._values) + np.abs(self.design) @ np.abs(weights)
        is_on = np.abs(self._values - self.design @ weights) <= 1e-3 * NEARLY_ZERO * sizes
        is_on[rows] = True
        if np.count_nonzero(is_on) > len(rows):
            weights = self._solve(np.flatnonzero(is_on))
        unit = self._response.scale[0]
        slopes = self._to_white @ weights[1:] * unit / self._span.scale
        intercept = self._response.origin[0] + unit * weights[0] - self._span.origin @ slopes
        return np.append(intercept, slopes)

    def _solve(self, rows: Indices) -> Matrix:
        lengths = self._lengths[rows]
        design, values = self.design[rows] / lengths[:, None], self._values[rows] / lengths
        inverse = np.linalg.pinv(design, rcond=1e-15)
        weights = inverse @ values
        return np.asarray(weights + inverse @ (values - design @ weights))
