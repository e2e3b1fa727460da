"""Find the edge of a confidence region along rays from a point inside it."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib.location import RobustWhitening, least_distance_point

# Bounds on the time. An edge is sought from 2^-12 to 2^12 times its expected distance, and is
# then found within 2^-6 of its distance.
MOST_DOUBLINGS = 12
HALVINGS = 6


class Rays:
    """Rays in coordinates in which the region is about a unit ball.

    Attributes
    ----------
    origin : ndarray of shape (d,)
        The best of some medians of the rows.
    axes : ndarray of shape (d, d)
        The point with the coordinates u is ``origin + u @ axes``.
    is_empty : bool
        Whether even the origin is rejected.
    """

    def __init__(self, rows: Matrix, pvalue: Callable[[Matrix], float], level: float) -> None:
        self._pvalue, self._level = pvalue, level
        (n, d), median = rows.shape, np.median(rows, axis=0)
        whitening = RobustWhitening(rows)
        white = whitening.coordinates(rows)
        # The whitening is linear, so least squares inverts it. A far row must not swamp that.
        weights = 1 / np.maximum(np.linalg.norm(white, axis=1, keepdims=True), 1)
        design = np.column_stack([np.ones(n), white])
        inverse = np.linalg.lstsq(weights * design, weights * (rows - median))[0]
        spatial = median + np.r_[1, least_distance_point(white).point] @ inverse
        self.origin: Matrix = max([spatial, median], key=pvalue)
        self.axes: Matrix = inverse[1:] * (1 + math.sqrt(2 * d)) / math.sqrt(n)
        self.is_empty = pvalue(self.origin) <= level

    def is_inside(self, coordinates: Matrix) -> bool:
        """Say whether the test accepts this point as the centre."""
        return self._pvalue(self.origin + coordinates @ self.axes) > self._level

    def reach(self, direction: Matrix) -> float:
        """Return the multiple of a direction at which the region ends. It may be infinite."""
        starts_inside = self.is_inside(direction)
        factor, last = 2.0 if starts_inside else 0.5, 1.0
        for _ in range(MOST_DOUBLINGS):
            if self.is_inside(factor * last * direction) != starts_inside:
                break
            last *= factor
        else:
            return math.inf if starts_inside else 0.0
        inside, outside = sorted([last, factor * last])
        for _ in range(HALVINGS):
            middle = (inside + outside) / 2
            if self.is_inside(middle * direction):
                inside = middle
            else:
                outside = middle
        return inside
