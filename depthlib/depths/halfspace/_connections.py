"""Problems that are the halfspace depth of the origin (Mozharovskyi 2016, Section 2)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import TooCostlyError, TooFewRowsError
from depthlib._checks.inputs import Layout, check_data, check_points
from depthlib._core.columns import Columns
from depthlib._core.scheduler import MOST_STEPS, Scheduler
from depthlib._core.standardiser import Standardiser
from depthlib.depths.halfspace._regression.counts import Observations
from depthlib.depths.halfspace._search.jobs import BoundsJob, TooMuchWork

MOST_PAIRS = 4_000_000
# A bound on the memory: the signs of so many residuals are kept at a time.
MOST_SIGNS = 2**22


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """A vector that satisfies as many strict inequalities as any can.

    Attributes
    ----------
    vector : ndarray of shape (d,)
        The vector.
    satisfied : ndarray of bool
        Which inequalities it satisfies.
    count : int
        How many.

    See Also
    --------
    densest_hemisphere, maximum_feasible_subsystem, separating_direction : They return one.

    Notes
    -----
    Each of these problems comes down to a vector :math:`u` with the most positive products
    :math:`u'a_i`: the densest open hemisphere [1]_.

    References
    ----------
    .. [1] Johnson, D. S. and Preparata, F. P. (1978). The densest hemisphere problem.
       Theoretical Computer Science 6, 93-107.

    Examples
    --------
    >>> from depthlib import densest_hemisphere
    >>> densest_hemisphere([2, 5, -1])
    Solution(vector=array([1.]), satisfied=array([ True,  True, False]), count=2)
    """

    vector: NDArray[np.float64]
    satisfied: NDArray[np.bool_]
    count: int


def densest_hemisphere(vectors: ArrayLike, *, progress: bool = True) -> Solution:
    r"""Find the open hemisphere that holds the most directions.

    Parameters
    ----------
    vectors : array-like of shape (n, d)
        The directions, of any length.
    progress : bool, default True
        As in `halfspace_depth`.

    Returns
    -------
    Solution
        Its `vector` is the pole, of length 1, and `satisfied` is ``vectors @ pole > 0``.

    See Also
    --------
    halfspace_bounds : The same search, with a time limit.

    Notes
    -----
    The problem [1]_ is the complement of the halfspace depth :math:`D` of the origin among the
    vectors :math:`x_i` [2]_:

    .. math::
        \max_u \#\{i : u'x_i > 0\} = n (1 - D(0)).

    The answer is exact, and its cost grows exponentially with d.

    References
    ----------
    .. [1] Johnson, D. S. and Preparata, F. P. (1978). The densest hemisphere problem.
       Theoretical Computer Science 6, 93-107.
    .. [2] Mozharovskyi, P. (2016). Tukey depth: linear programming and applications.
       arXiv:1603.00069.

    Examples
    --------
    >>> from depthlib import densest_hemisphere
    >>> densest_hemisphere([[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1]]).count
    3
    """
    rows = check_data(vectors, "vectors").values
    return _most_positive(rows, None, Scheduler(1, progress, "densest hemisphere"))


def maximum_feasible_subsystem(
    matrix: ArrayLike, bounds: ArrayLike | None = None, *, progress: bool = True
) -> Solution:
    """Find an x that satisfies the most of the strict inequalities ``matrix @ x < bounds``.

    Parameters
    ----------
    matrix : array-like of shape (n, d)
        One inequality a row.
    bounds : array-like of shape (n,), optional
        By default zeros. The count is then n minus the halfspace depth count of the origin.
    progress : bool, default True
        As in `halfspace_depth`.

    Returns
    -------
    Solution
        Its `vector` is x.

    See Also
    --------
    densest_hemisphere : The problem that it solves.

    Notes
    -----
    The inequalities :math:`a_i'x < 0` ask for the densest hemisphere of the rows
    :math:`-a_i` [1]_. With bounds :math:`b_i`, put :math:`x = u / t`: the inequalities
    :math:`b_i t - a_i'u > 0` and :math:`t > 0` are of that form in one dimension more. The
    answer is exact.

    References
    ----------
    .. [1] Mozharovskyi, P. (2016). Tukey depth: linear programming and applications.
       arXiv:1603.00069.

    Examples
    --------
    x < 1, x < 2, x > 0 and x > 5:

    >>> from depthlib import maximum_feasible_subsystem
    >>> maximum_feasible_subsystem([1, 1, -1, -1], [1, 2, 0, -5]).satisfied
    array([ True,  True,  True, False])
    """
    scheduler = Scheduler(1, progress, "maximum feasible subsystem")
    rows = check_data(matrix, "matrix").values
    if bounds is None:
        return _most_positive(-rows, None, scheduler)
    n, d = rows.shape
    # With x = u / t they are homogeneous. n + 1 copies of t > 0 outweigh all the rest.
    lifted = np.column_stack([-rows, _one_per_row("bounds", bounds, n)])
    found = _most_positive(np.vstack([lifted, np.eye(d + 1)[[d] * (n + 1)]]), None, scheduler)
    return Solution(
        vector=found.vector[:d] / found.vector[d],
        satisfied=found.satisfied[:n],
        count=found.count - n - 1,
    )


def separating_direction(
    first: ArrayLike, second: ArrayLike, *, progress: bool = True
) -> Solution:
    r"""Find the direction that orders the most pairs from two classes correctly.

    That is the largest area under the ROC curve of any linear score. It separates classes
    that can be separated, but otherwise need not give the least error rate.

    Parameters
    ----------
    first, second : array-like of shape (n1, d) and (n2, d)
        The classes. They may have up to 4,000,000 pairs.
    progress : bool, default True
        As in `halfspace_depth`.

    Returns
    -------
    Solution
        Its `vector` r has length 1, and ``satisfied[i, j]`` is
        ``first[i] @ r > second[j] @ r``.

    See Also
    --------
    densest_hemisphere : The problem that it solves.

    Notes
    -----
    For the rows :math:`x_i` of `first` and :math:`y_j` of `second`, it maximises [1]_

    .. math::
        \#\{(i, j) : r'(x_i - y_j) > 0\}.

    So :math:`r` is the pole of the densest hemisphere of the differences [2]_. The answer is
    exact.

    References
    ----------
    .. [1] Ghosh, A. K. and Chaudhuri, P. (2005). On data depth and distribution free
       discriminant analysis using separating surfaces. Bernoulli 11, 1-27.
    .. [2] Mozharovskyi, P. (2016). Tukey depth: linear programming and applications.
       arXiv:1603.00069.

    Examples
    --------
    >>> from depthlib import separating_direction
    >>> separating_direction([[2, 0], [3, 1]], [[0, 0], [1, 1], [0, 2]]).count
    6
    """
    scheduler = Scheduler(1, progress, "separating direction")
    table = check_data(first, "first")
    ones, d = table.values, table.values.shape[1]
    others = check_points(second, table.layout, "second")
    if not 0 < len(ones) * len(others) <= MOST_PAIRS:
        error = TooCostlyError if len(others) else TooFewRowsError
        raise error(
            f"first and second have {len(ones) * len(others)} pairs of rows. Pass from 1 to "
            f"{MOST_PAIRS}."
        )
    standardiser = Standardiser(np.vstack([ones, others]))
    differences = (ones[:, None] - others).reshape(-1, d)
    found = _most_positive(differences, standardiser.roundoff * standardiser.scale, scheduler)
    return replace(found, satisfied=found.satisfied.reshape(len(ones), -1))


def regression_depth(
    x: ArrayLike,
    y: ArrayLike,
    fits: ArrayLike,
    *,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute the regression depth of linear fits.

    It is the least share of the observations whose removal makes the fit a nonfit: one
    whose residuals are all positive on one side of some hyperplane in x, and all negative
    on the other.

    Parameters
    ----------
    x : array-like of shape (n, d) or (n,)
        The predictors, without a column of ones.
    y : array-like of shape (n,)
        The response.
    fits : array-like of shape (m, d + 1) or (d + 1,)
        Each is the intercept, and then the slopes.
    n_threads, progress
        As in `halfspace_depth`. The threads share out the fits.

    Returns
    -------
    ndarray of shape (m,)
        The depths, each a multiple of 1 / n.

    See Also
    --------
    DeepestRegression : The fit of greatest depth.
    halfspace_depth : The depth of a point.

    Notes
    -----
    Let :math:`r_i` be the residuals of a fit. Its depth [1]_ is

    .. math::
        \frac1n \min_{u, v} \#\{i : r_i (u'x_i + v) \ge 0\},

    which is the halfspace depth of the origin among the vectors :math:`r_i (1, x_i)` [2]_. A
    residual within rounding of zero counts as zero.

    References
    ----------
    .. [1] Rousseeuw, P. J. and Hubert, M. (1999). Regression depth. Journal of the American
       Statistical Association 94, 388-433.
    .. [2] Mozharovskyi, P. (2016). Tukey depth: linear programming and applications.
       arXiv:1603.00069.

    Examples
    --------
    >>> from depthlib import regression_depth
    >>> regression_depth([0, 1, 2, 3], [0, 1, 2, 9], [[0, 1], [20, 0]])
    array([0.75, 0.  ])
    """
    scheduler = Scheduler(n_threads, progress, "regression depth")
    predictors = check_data(x, "x").values
    n, d = predictors.shape
    observations = Observations(np.column_stack([predictors, _one_per_row("y", y, n)]))
    checked = check_points(fits, Layout(d + 1, None, {}), "fits")
    depths, size = np.empty(len(checked)), max(MOST_SIGNS // n, scheduler.n_threads)
    with scheduler.rounds():
        for start in range(0, len(checked), size):
            signs = np.array([observations.signs(fit) for fit in checked[start : start + size]])
            depths[start : start + size] = observations.count(signs, scheduler).counts / n
    return depths


def _one_per_row(name: str, values: ArrayLike, n: int) -> Matrix:
    column = check_data(values, name).values
    if column.shape != (n, 1):
        raise ValueError(
            f"{name} has shape {column.shape}, but needs one value for each of {n} rows."
        )
    return column


def _most_positive(rows: Matrix, roundoff: Matrix | None, scheduler: Scheduler) -> Solution:
    """Find the unit vector with the most positive products, the opposite of the shallowest."""
    n, d = rows.shape
    columns = (
        Columns(rows, np.zeros((1, d)))
        if roundoff is None
        else Columns.computed(rows, roundoff)
    )
    job = BoundsJob(columns, columns.points, MOST_STEPS, math.inf)
    try:
        scheduler.run(job)
    except TooMuchWork:
        raise TooCostlyError(
            f"An exact answer for {n} vectors in {d} dimensions takes over the limit of "
            f"{MOST_STEPS:.0e} steps, about a day on one core. Use fewer rows or columns."
        ) from None
    vector, count = 0 - columns.unit_directions(job.directions)[0], n - int(job.counts[0])
    # A vector within rounding of zero may have a positive product, but satisfies nothing.
    satisfied = np.zeros(n, bool)
    satisfied[np.argsort(job.directions[0] @ columns.values)[:count]] = True
    return Solution(vector=vector, satisfied=satisfied, count=count)
