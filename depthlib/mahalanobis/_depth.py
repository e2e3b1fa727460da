"""The Mahalanobis depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.frames import column_names
from depthlib._core.inputs import check_data_and_points
from depthlib._core.options import Seed, check_choice, check_number, check_random_state
from depthlib._core.scheduler import Scheduler
from depthlib.location._covariance import covariance_shape
from depthlib.location._mcd import fast_mcd, reweight, support_size
from depthlib.location._tyler import full_span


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
    check_choice("method", method, ("moments", "mcd"))
    fraction = _check_support(support_fraction, method)
    rng = check_random_state(random_state)
    scheduler = Scheduler(n_threads, progress, "Mahalanobis depth")
    sample, queries = check_data_and_points(data, points)
    span, (n, d) = full_span(sample, column_names(data)), sample.shape
    rows = span.coordinates
    if method == "moments":
        shape = covariance_shape(rows)
    else:
        subset = fast_mcd(rows, support_size(n, d, fraction), rng, scheduler)
        reweighted = reweight(rows, subset, span.roundoff @ np.abs(span.forward))
        if reweighted is None:
            raise ValueError(
                "The MCD scatter is singular, as about half the rows of data or more lie on "
                "one hyperplane. Leave out a column that is mostly one value or a total of "
                "others, raise support_fraction, or use method='moments'."
            )
        members, factor = reweighted
        shape = covariance_shape(rows[members])
        shape = shape._replace(whiten=shape.whiten / np.sqrt(factor))
    whiten = span.forward @ shape.whiten

    def depths(batch: NDArray[np.float64]) -> NDArray[np.float64]:
        white = (
            np.einsum("ij,jk->ik", span.offsets(batch), whiten) - shape.centre @ shape.whiten
        )
        with np.errstate(over="ignore"):
            return 1 / (1 + np.square(white).sum(axis=1))

    return scheduler.map(depths, queries, 4096)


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
