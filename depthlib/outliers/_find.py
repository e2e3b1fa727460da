"""The outliers of a table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.inputs import check_data_and_points
from depthlib._core.options import Seed, check_random_state
from depthlib._core.scheduler import Scheduler
from depthlib.outliers._model import OutlierModel, check_rate


@dataclass(frozen=True, eq=False, kw_only=True)
class Outliers:
    """The result of `find_outliers`.

    Attributes
    ----------
    score : ndarray of shape (m,)
        The outlyingness, in standard deviations. It is always finite.
    cutoff : float
        The score beyond which a point is an outlier.
    is_outlier : ndarray of shape (m,)
        True for those points.
    contributions : ndarray of shape (m, d)
        Each column's share of the squared score. A row's shares add up to 1.

    See Also
    --------
    find_outliers : The function that returns it.

    Notes
    -----
    The squared score is a quadratic form, which `contributions` splits among the columns [1]_.
    A row's largest share names the column to look at first.

    References
    ----------
    .. [1] Garthwaite, P. H. and Koch, I. (2016). Evaluating the contributions of individual
       variables to a quadratic form. Australian & New Zealand Journal of Statistics 58, 99-119.

    Examples
    --------
    >>> from depthlib import find_outliers
    >>> find_outliers([3, 1, 4, 1, 5, 9, 2, 6, 500]).is_outlier.nonzero()
    (array([8]),)
    """

    score: NDArray[np.float64]
    cutoff: float
    is_outlier: NDArray[np.bool_]
    contributions: NDArray[np.float64]


def find_outliers(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    false_alarm_rate: float = 0.01,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> Outliers:
    r"""Find the points that lie far from the clean rows of a table.

    It works from one column to more columns than rows, in any units, and with tied, binary
    and derived columns. It withstands outliers in up to about 40% of the rows, even in one
    cluster.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points to judge; by default `data`.
    false_alarm_rate : float, default 0.01
        The share of normal data to flag, at most 0.5. It moves the cutoff, and no score.
        Skewed and heavy-tailed data give a few times as many.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of the search for the clean rows.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    Outliers
        With the attributes `score`, `cutoff`, `is_outlier` and `contributions`.

    See Also
    --------
    DepthOutlierDetector : The same as a scikit-learn estimator.
    bagdistance : The distance behind the bagplot, for two or three columns.

    Notes
    -----
    This method is depthlib's own, and has not been published. Its constants were tuned on
    simulated and public tables; the notebook on outliers measures its error rates.

    The *clean rows* grow from a tight half of the data, until a gap stops them. Let
    :math:`\mu`, :math:`S` and :math:`D` be their mean, their covariance and its diagonal,
    without the row that is scored. Then

    .. math::
        \text{score}(x)^2 = \tfrac12 (x - \mu)' (S^{-1} + D^{-1}) (x - \mu).

    The first term is the largest squared z-score of any projection, and the second adds up
    those of the columns. :math:`S` is shrunk towards :math:`D` where rows are few, and a tied
    column keeps a least spread. The cutoff is that of normal theory, adapted to the tail
    that the clean scores show. The contributions are those of [1]_, except that a
    broken relation between columns is laid mostly on the extreme ones.

    References
    ----------
    .. [1] Garthwaite, P. H. and Koch, I. (2016). Evaluating the contributions of individual
       variables to a quadratic form. Australian & New Zealand Journal of Statistics 58, 99-119.

    Examples
    --------
    >>> import numpy as np
    >>> from depthlib import find_outliers
    >>> data = np.random.default_rng(0).normal(size=(100, 8))
    >>> data[:20, 5] += 25
    >>> found = find_outliers(data)
    >>> bool(found.is_outlier[:20].all()), int(found.contributions[0].argmax())
    (True, 5)
    """
    rate, rng = check_rate(false_alarm_rate), check_random_state(random_state)
    scheduler = Scheduler(n_threads, progress, "outliers", "Pass fewer columns.")
    sample, queries = check_data_and_points(data, points)
    with scheduler.rounds():
        model = OutlierModel(sample, rng, scheduler)
        terms = model.terms(queries, scheduler)
    score, cutoff = np.sqrt(terms.sum(axis=1)), model.cutoff(rate)
    terms[score == 0] = 1
    return Outliers(
        score=score,
        cutoff=cutoff,
        is_outlier=score > cutoff,
        contributions=terms / terms.sum(axis=1, keepdims=True),
    )
