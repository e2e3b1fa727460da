"""Spatial depths in a metric that exists for every table, and that groups can share."""

from __future__ import annotations

from collections.abc import Sequence

from depthlib._core.columns import Matrix
from depthlib._core.inputs import Layout, Sample
from depthlib._core.method import Method
from depthlib._core.scheduler import Scheduler
from depthlib.location import RobustScales, RobustWhitening, Whitening, shrunk_scatters
from depthlib.spatial._depth import SpatialDepth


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
        rows = self._coordinates(sample.values)
        self._spatial = SpatialDepth(self.pooled_scatters([rows])[0])
        self._spatial.prepare(Sample(rows, Layout(rows.shape[1], None, {})), scheduler)

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        return self._spatial.score(self._coordinates(points), scheduler)

    def fewest_rows(self, d: int) -> int:
        return 2

    def _coordinates(self, points: Matrix) -> Matrix:
        return points if self._whitening is None else self._whitening.coordinates(points)


class ScaledSpatialDepth(PooledSpatialDepth):
    """Each column is divided by its robust scale."""

    whitens_once = True

    def pooled_whitening(self, rows: Matrix) -> Whitening:
        return RobustScales(rows)


class WhitenedSpatialDepth(PooledSpatialDepth):
    """The rows are whitened by Huber's scatter."""

    def pooled_whitening(self, rows: Matrix) -> Whitening:
        return RobustWhitening(rows)


class ShrunkSpatialDepth(PooledSpatialDepth):
    """Each group's covariance is shrunk towards the pooled one and its diagonal."""

    def pooled_scatters(self, groups: list[Matrix]) -> list[Matrix]:
        return shrunk_scatters(groups)
