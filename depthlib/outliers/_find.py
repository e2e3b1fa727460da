"""The outliers of a table."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.inputs import check_data, check_points
from depthlib._checks.options import Seed, check_flag, check_seed
from depthlib._core.scheduler import Scheduler
from depthlib.outliers._model import OutlierModel, check_centers, check_rate


@dataclass(frozen=True, eq=False, kw_only=True)
class Outliers:
    """The result of `find_outliers`.

    Attributes
    ----------
    score : ndarray of shape (m,)
        The outlyingness, in standard deviations. It is finite, but NaN for a point that has no
        value at all.
    cutoff : float
        The score beyond which a point is an outlier.
    is_outlier : ndarray of shape (m,)
        True for those points.
    contributions : ndarray of shape (m, d)
        Each column's share of the squared score. A row's shares add up to 1, and a gap has
        none.
    cluster : ndarray of shape (m,)
        The nearest cluster of each point, from 0 for the largest; -1 for one without a value.
    is_odd_cell : ndarray of shape (m, d)
        True for the cells that explain an outlier's flag. Other rows have none, so the rate of
        false alarms is that of rows. Nor has an outlier that is only a little off in every
        cell.
    expected : ndarray of shape (m, d)
        What the rest of its row suggests for each cell, gaps too, by a regression among the
        clean rows of its cluster. The odd cells do not enter it. It is NaN for a row or a
        column that is not judged.

    See Also
    --------
    find_outliers : The function that returns it.

    Notes
    -----
    The squared score is a quadratic form, which `contributions` splits among the columns [1]_.
    Where two columns only contradict each other, the data cannot say which is wrong, and
    `is_odd_cell` marks the more extreme.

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
    cluster: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))
    is_odd_cell: NDArray[np.bool_] = field(default_factory=lambda: np.empty((0, 0), bool))
    expected: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 0)))


def find_outliers(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    false_alarm_rate: float = 0.01,
    centers: int | str = 1,
    allow_nan: bool = False,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> Outliers:
    r"""Find the points that lie far from the clean rows of a table.

    It works from one column to more columns than rows, in any units, and with tied, binary
    and derived columns. By default it withstands outliers in up to about 40% of the rows, even
    in one cluster. For a table whose clusters and long tails are its nature, pass
    ``centers="auto"``.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points to judge; by default `data`.
    false_alarm_rate : float, default 0.01
        The share of normal data to flag, at most 0.5. It moves the cutoff, and no score.
        With one centre, real tables give ten times as many on average. With "auto" they give up
        to about 2.5 times as many. The rate assumes independent rows. A UserWarning says
        where skewed or heavy-tailed rows plainly exceed it, and where the rows are under 12.
    centers : int or "auto", default 1
        With 1, any second cluster and any long tail is flagged. "auto" finds the clusters, and
        flags only the rows that fit none. It takes a group for a cluster if a valley sets it
        apart, and it has at least 20 rows, 2d rows and 8% of all. A smaller batch that
        would else be lost in a long tail becomes a cluster too. A larger number fixes the
        count of the clusters.
    allow_nan : bool, default False
        Whether to accept gaps. A row is then judged on the columns that it has, and the fit
        uses every row. A column with fewer than three values is ignored.
    random_state : int, numpy.random.Generator or None, default 0
        It has no effect, since no result depends on a seed or on the order of the rows.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    Outliers
        With the attributes `score`, `cutoff`, `is_outlier`, `contributions`, `cluster`,
        `is_odd_cell` and `expected`.

    See Also
    --------
    depthlib.plot.cell_map : The odd cells of the flagged rows.
    DepthOutlierDetector : The same as a scikit-learn estimator.
    bagdistance : The distance behind the bagplot, for two or three columns.

    Notes
    -----
    This method is depthlib's own, and has not been published. Its constants were tuned on
    simulated and public tables. docs/outliers.md has its steps and its error rates.

    The *clean rows* grow from a tight half of the data, until a gap stops them. Let
    :math:`\mu`, :math:`S` and :math:`D` be their mean, their covariance and its diagonal,
    without the row that is scored. Then

    .. math::
        \text{score}(x)^2 = (x - \mu)' (S^{-1} + w D^{-1}) (x - \mu) / (1 + w).

    The first term is the largest squared z-score of any projection, and the second adds up
    those of the columns. Its weight is :math:`w = d / \operatorname{tr} R^2`, for the
    correlations :math:`R`. :math:`S` is shrunk towards :math:`D` where rows are few, and a tied
    column keeps a least spread. The cutoff is that of normal theory, adapted to the tail
    that the clean scores show. The contributions are those of [1]_, except that a
    broken relation between columns is laid mostly on the extreme ones.

    One wrong cell among many correlated columns hardly moves that sum. So each cell is also
    scored against its regression on the rest of its row, and a row's score is at least that of
    a row which is as rare as its worst cell.

    With several centres, each cluster has its own clean rows, and a point gets the least of its
    scores, on the scale of the largest cluster. With gaps, :math:`\mu` and :math:`S` come from
    the EM algorithm, and a score is converted to that of an equally rare whole row.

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
    >>> found = find_outliers(data, centers="auto")
    >>> np.bincount(found.cluster), int(found.is_outlier[:20].sum())
    (array([80, 20]), 1)
    """
    rate, count = check_rate(false_alarm_rate), check_centers(centers)
    check_seed(random_state)
    scheduler = Scheduler(n_threads, progress, "outliers", "Pass fewer columns.")
    sample, layout = check_data(data, allow_nan=check_flag("allow_nan", allow_nan))
    queries = None if points is None else check_points(points, layout, allow_nan=allow_nan)
    with scheduler.rounds():
        model = OutlierModel(sample, count, rate, scheduler)
        judged = model.of_rows if queries is None else model.judge(queries, scheduler)
        cells = model.cells(
            sample if queries is None else model.restored(queries), judged, scheduler
        )
    model.warn_of_shape(sample)
    score, cutoff = judged.scores(), model.cutoff
    return Outliers(
        score=score,
        cutoff=cutoff,
        is_outlier=score > cutoff,
        contributions=judged.contributions(),
        cluster=judged.cluster,
        is_odd_cell=cells.is_odd,
        expected=cells.expected,
    )
