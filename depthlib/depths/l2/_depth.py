"""The L2 depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import Sample, check_data
from depthlib._core.scheduler import Scheduler
from depthlib.depths._method import fit_and_score
from depthlib.depths._metric_method import MetricMethod
from depthlib.depths.l2._jobs import DistanceJob
from depthlib.location import Metric, least_distance_point

# Greater values are scaled down, so that their squares stay finite.
LARGEST = 1e100


def l2_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    scatter: str | ArrayLike | None = None,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute 1 / (1 + the mean distance from each point to the data).

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    scatter : {"tyler", "covariance"} or array-like of shape (d, d), optional
        The matrix C of the distance sqrt((x - t)' C^-1 (x - t)); an estimated one makes the
        depth affine invariant. Tyler's has no size of its own, so it is scaled to give the
        rows the median distance of normal data. By default distances are Euclidean.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The depths.

    See Also
    --------
    spatial_median : The deepest point.

    Notes
    -----
    The depth [1]_ of a point :math:`z` among the rows :math:`x_i` is

    .. math::
        D(z) = \Big(1 + \frac1n \sum_i \|x_i - z\|\Big)^{-1}.

    It takes O(nd) time. Without `scatter` even a common unit matters: in a small one all depths
    are near 0, and in a large one near 1, though their order stays. One gross outlier lowers
    every depth.

    References
    ----------
    .. [1] Zuo, Y. and Serfling, R. (2000). General notions of statistical depth function. The
       Annals of Statistics 28, 461-482.

    Examples
    --------
    >>> from depthlib import l2_depth
    >>> l2_depth([[0, 0], [6, 8]], [[3, 4], [9, 12]]).round(3)
    array([0.167, 0.091])
    """
    return fit_and_score(L2Depth(scatter), data, points, n_threads, progress)


class L2Depth(MetricMethod):
    """It keeps the rows in coordinates of a moderate size, and the true length of their 1."""

    title = "L2 depth"
    invariance = "rigid"

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        if self.scatter is None:
            self._metric: Metric | None = None
            excess = max(np.abs(sample.values).max() / LARGEST, 1)
            self._unit = float(np.ldexp(1.0, np.frexp(excess)[1] - 1))  # A power of 2 is exact.
            self._rows = self._coordinates(sample.values)
        else:
            self._metric = self.fit_metric(sample)
            self._rows = self._coordinates(sample.values)
            self._unit = _unit(self._metric, self._rows, self.scatter)

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        job = DistanceJob(self._rows, np.ascontiguousarray(self._coordinates(points)))
        scheduler.run(job)
        with np.errstate(over="ignore"):
            return 1 / (1 + self._unit * job.means)

    def _coordinates(self, points: Matrix) -> Matrix:
        if self._metric is None:
            return points / self._unit
        return self._metric.coordinates(points)


def _unit(metric: Metric, rows: Matrix, scatter: object) -> float:
    """Return the true length of 1 in a metric's coordinates, which keep only the shape."""
    d = rows.shape[1]
    if not isinstance(scatter, str):
        # The rows of `back` are the axes in the user's units, so back' back = unit^2 C.
        scale, whiten = metric.standardiser.scale, metric.whiten
        back = scale / whiten if whiten.ndim == 1 else np.linalg.inv(whiten) * scale
        return float(np.linalg.norm(back / np.sqrt(np.trace(check_data(scatter).values))))
    if scatter == "covariance":
        return float(np.sqrt(d / rows.var(axis=0, ddof=1).sum()))
    from scipy.special import chdtri  # slow to import

    radii = np.linalg.norm(rows - least_distance_point(rows).point, axis=1)
    if np.median(radii) <= 1e-10 * np.quantile(radii, 0.9):  # over half the rows coincide
        radii = radii[radii > 1e-10 * np.quantile(radii, 0.9)]
    return float(np.sqrt(chdtri(d, 0.5)) / np.median(radii))
