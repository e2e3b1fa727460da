"""The Mahalanobis depth."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import Sample
from depthlib._checks.options import Seed, check_choice, check_number, check_random_state
from depthlib._core.scheduler import Scheduler
from depthlib.depths._method import Method, fit_and_score
from depthlib.location import covariance_metric, mcd_metric

BATCH = 4096  # A thread takes this many points at a time.


def mahalanobis_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    method: str = "moments",
    support_fraction: float | None = None,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute 1 / (1 + the squared Mahalanobis distance) of points.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    method : {"moments", "mcd"}, default "moments"
        The mean and the covariance with divisor n - 1, or the reweighted minimum
        covariance determinant estimates, which withstand almost n / 2 outliers. They
        have small-sample factors like those of robustbase's `covMcd`.
    support_fraction : float, optional
        For "mcd", the share of the rows taken to be clean, from 0.5, the default, to 1. It
        is robustbase's `alpha`. A larger share flags fewer clean rows of a small sample.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of the search for the MCD.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The depths.

    Raises
    ------
    ValueError
        For bad input, and for a singular scatter.

    See Also
    --------
    find_outliers : Outliers at a chosen false alarm rate, also with few rows.

    Notes
    -----
    For a centre :math:`\mu` and a scatter :math:`S`, the depth [1]_ of a point :math:`z` is

    .. math::
        D(z) = \frac{1}{1 + (z - \mu)' S^{-1} (z - \mu)}.

    It is affine invariant, and its regions are ellipsoids whatever the shape of the data.

    The MCD is the subset of the given size whose covariance has the least determinant. It is
    sought from random starts [2]_, so it is not proven. The estimates are then those of the
    rows within its 97.5% ellipsoid, with factors for consistency and for small samples [3]_.

    References
    ----------
    .. [1] Zuo, Y. and Serfling, R. (2000). General notions of statistical depth function. The
       Annals of Statistics 28, 461-482.
    .. [2] Rousseeuw, P. J. and Van Driessen, K. (1999). A fast algorithm for the minimum
       covariance determinant estimator. Technometrics 41, 212-223.
    .. [3] Pison, G., Van Aelst, S. and Willems, G. (2002). Small sample corrections for LTS and
       MCD. Metrika 55, 111-123.

    Examples
    --------
    >>> from depthlib import mahalanobis_depth
    >>> mahalanobis_depth([1, 2, 3], [2, 3, 5])
    array([1. , 0.5, 0.1])
    """
    depth = MahalanobisDepth(method, support_fraction, random_state)
    return fit_and_score(depth, data, points, n_threads, progress)


class MahalanobisDepth(Method):
    """It estimates the centre and the scatter once."""

    title = "Mahalanobis depth"

    def __init__(
        self,
        method: str = "moments",
        support_fraction: float | None = None,
        random_state: Seed = 0,
    ) -> None:
        check_choice("method", method, ("moments", "mcd"))
        self._by_mcd = method == "mcd"
        self._fraction = _check_support(support_fraction, method)
        self._rng = check_random_state(random_state)
        self.is_exact = not self._by_mcd

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        if self._by_mcd:
            self._metric = mcd_metric(sample, self._fraction, self._rng, scheduler)
        else:
            self._metric = covariance_metric(sample)

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        return scheduler.map(self._depths, points, BATCH)

    def volume(self, level: float) -> float:
        # In the metric's coordinates, the region is a ball with the squared radius 1/level - 1.
        whiten, scale = self._metric.whiten, self._metric.standardiser.scale
        half = len(scale) / 2
        with np.errstate(over="ignore", divide="ignore"):
            log_ball = half * np.log(math.pi * (1 / level - 1)) - math.lgamma(half + 1)
            return float(np.exp(log_ball + np.log(scale).sum() - np.linalg.slogdet(whiten)[1]))

    def _depths(self, points: Matrix) -> Matrix:
        with np.errstate(over="ignore"):
            return 1 / (1 + np.square(self._metric.coordinates(points)).sum(axis=1))


def _check_support(fraction: float | None, method: str) -> float:
    if fraction is None:
        return 0.5
    if method != "mcd":
        raise ValueError(
            "support_fraction belongs to method='mcd'. Pass that, or leave it out."
        )
    if not 0.5 <= check_number("support_fraction", fraction, above=-np.inf) <= 1:
        raise ValueError(f"support_fraction must be from 0.5 to 1, but is {fraction}.")
    return float(fraction)
