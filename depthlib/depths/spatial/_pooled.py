"""Spatial depths in a metric that exists for every table, and that groups can share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Indices, Mask, Matrix
from depthlib._checks.errors import naming
from depthlib._checks.inputs import Sample, check_data
from depthlib._core.scheduler import Scheduler
from depthlib.depths._method import Method
from depthlib.depths.spatial._depth import SpatialDepth
from depthlib.location import RobustScales, RobustWhitening, Whitening, shrunk_scatters


class PooledSpatialDepth(Method):
    """The spatial depth, in a metric that is estimated from the rows of all groups.

    A subclass gives that metric as a whitening, or as a scatter for each group. A fit to one
    sample is the case of a single group.

    Attributes
    ----------
    whitens_once : bool
        Whether one row moves the whitening so little that all the folds of groups can share it.
    """

    title = "spatial depth"
    whitens_once = False

    def pooled_whitening(self, rows: Matrix) -> Whitening | None:
        """Return the coordinates that all the groups share."""
        return None

    def pooled_scatters(self, groups: list[Matrix]) -> Sequence[Matrix | None]:
        """Return the scatter of each group in those coordinates; None is Euclidean."""
        return [None] * len(groups)

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        self._whitening = self.pooled_whitening(sample.values)
        rows = _coordinates(self._whitening, sample.values)
        self._spatial = _prepared(rows, self.pooled_scatters([rows])[0], scheduler)

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        return self._spatial.score(_coordinates(self._whitening, points), scheduler)

    def fewest_rows(self, d: int) -> int:
        return 2

    def euclidean_coordinates(self, rows: Matrix) -> Matrix | None:
        whitening = self.pooled_whitening(rows)
        return None if whitening is None else whitening.coordinates(rows)

    def fit_groups(
        self, rows: Matrix, codes: Indices, names: list[str], scheduler: Scheduler
    ) -> PooledSpatialFit:
        groups = Groups(rows, codes, names)
        return PooledSpatialFit(self, groups, self.pooled_whitening(rows), scheduler)


class Groups(NamedTuple):
    """Some rows, the group of each from 0, and what an error calls each group."""

    rows: Matrix
    codes: Indices
    names: list[str]


class PooledSpatialFit:
    """The spatial depth in each of some groups, in the metric that they share."""

    def __init__(
        self,
        method: PooledSpatialDepth,
        groups: Groups,
        whitening: Whitening | None,
        scheduler: Scheduler,
    ) -> None:
        self._method, self._groups, self._whitening = method, groups, whitening
        rows = _coordinates(whitening, groups.rows)
        samples = [rows[groups.codes == code] for code in range(len(groups.names))]
        scatters = method.pooled_scatters(samples)
        self._depths = []
        for name, sample, scatter in zip(groups.names, samples, scatters, strict=True):
            with naming(f"In {name}"):
                self._depths.append(_prepared(sample, scatter, scheduler))

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        """Return the depths of points, with a column for each group."""
        places = _coordinates(self._whitening, points)
        return np.column_stack([depth.score(places, scheduler) for depth in self._depths])

    def without(self, is_out: Mask, scheduler: Scheduler) -> PooledSpatialFit:
        """Return the fit to the other rows."""
        rows, codes, names = self._groups
        kept, whitening = Groups(rows[~is_out], codes[~is_out], names), self._whitening
        if not self._method.whitens_once:
            whitening = self._method.pooled_whitening(kept.rows)
        return PooledSpatialFit(self._method, kept, whitening, scheduler)


def _coordinates(whitening: Whitening | None, points: Matrix) -> Matrix:
    return points if whitening is None else whitening.coordinates(points)


def _prepared(rows: Matrix, scatter: Matrix | None, scheduler: Scheduler) -> SpatialDepth:
    depth = SpatialDepth(scatter)
    depth.prepare(check_data(rows), scheduler)
    return depth


class ScaledSpatialDepth(PooledSpatialDepth):
    """Each column is divided by its robust scale."""

    invariance = "units"
    shrinks_shifts = True
    whitens_once = True

    def pooled_whitening(self, rows: Matrix) -> Whitening:
        return RobustScales(rows)


class WhitenedSpatialDepth(PooledSpatialDepth):
    """The rows are whitened by Huber's scatter."""

    shrinks_shifts = True

    def pooled_whitening(self, rows: Matrix) -> Whitening:
        return RobustWhitening(rows)


class ShrunkSpatialDepth(PooledSpatialDepth):
    """Each group's covariance is shrunk towards the pooled one and its diagonal."""

    invariance = "units"

    def scales_for_features(self, rows: Matrix) -> Whitening:
        return RobustScales(rows)

    def pooled_scatters(self, groups: list[Matrix]) -> list[Matrix]:
        return shrunk_scatters(groups)
