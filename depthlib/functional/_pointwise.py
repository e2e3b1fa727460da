"""The median curve, and a robust scale at each time."""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib._core.standardiser import Standardiser
from depthlib.location import mad
from depthlib.location._scales import FARTHEST, tied_scale
from depthlib.outliers._gaps import with_spread_fill


class Pointwise:
    """Measures curves from the median curve.

    Attributes
    ----------
    scale : ndarray of shape (p,)
        The MAD at each time, in the unit of `deviations`, or its stand-in among ties. Where
        all the curves meet it is that of a typical time.
    median : ndarray of shape (p,)
        The median curve, in that unit.
    varies : ndarray of shape (p,)
        False where all the curves meet.
    """

    def __init__(self, curves: Matrix) -> None:
        curves = with_spread_fill(curves)
        self._standardiser = standardiser = Standardiser(curves)
        self._median = np.median(standardiser.sample, axis=0)
        self._roundoff = 4 * standardiser.roundoff + 1e-14 * np.abs(self._median)
        sizes = np.abs(self._offsets(curves)).T
        scale = mad(sizes.T, centre=0)
        for time in np.flatnonzero((sizes == 0).sum(axis=1) > 1):
            apart = sizes[time, sizes[time] > 0]
            scale[time] = tied_scale(apart, len(curves)) if len(apart) else 0
        self.varies = scale > 0
        # One unit for all times, so that neighbouring times can be compared.
        units = standardiser.scale
        unit = np.median(units[self.varies] if self.varies.any() else units)
        self._factor = np.exp(np.clip(np.log(units) - np.log(unit), -100, 100))
        scale = scale * self._factor
        self.median = np.clip(
            self._factor * (self._median - standardiser.offsets(np.zeros(len(units)))),
            -FARTHEST,
            FARTHEST,
        )
        typical = np.median(scale[self.varies]) if self.varies.any() else 1
        self.scale: Matrix = np.where(self.varies, scale, typical)

    def deviations(self, curves: Matrix) -> Matrix:
        """Return the differences from the median curve. One within roundoff is zero."""
        return np.clip(self._offsets(curves) * self._factor, -FARTHEST, FARTHEST)

    def outlyingness(self, curves: Matrix) -> Matrix:
        """Return the signed outlyingness at each time."""
        return np.clip(self.deviations(curves) / self.scale, -FARTHEST, FARTHEST)

    def _offsets(self, curves: Matrix) -> Matrix:
        offsets = self._standardiser.offsets(curves) - self._median
        return np.where(np.abs(offsets) <= self._roundoff, 0, offsets)
