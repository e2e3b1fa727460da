"""The outliers among curves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Mask, Matrix
from depthlib._checks.inputs import Layout
from depthlib._checks.options import Seed, check_flag, check_random_state
from depthlib._checks.times import order_in_time
from depthlib._core.scheduler import Scheduler
from depthlib.depths.curves._curves import FEWER_CURVES, check_curves, check_grid, check_queries
from depthlib.functional._model import FEWEST_CURVES, CurveModel
from depthlib.functional._reference import MAGNITUDE_SHARE
from depthlib.location import KnownRows
from depthlib.outliers._model import check_rate
from depthlib.outliers._shapes import warn_if_rate_is_lost

# A bound on the time: a sample of this many curves sets the cutoffs. More would hardly move
# one.
MOST_CURVES = 5000
# Measured in the grid of notebooks/inference.ipynb: fewer curves give unreliable cutoffs.
FEWEST_TO_BE_SURE = 20


@dataclass(frozen=True, eq=False, kw_only=True)
class CurveOutliers:
    """The result of `functional.find_outliers`.

    Attributes
    ----------
    is_outlier : ndarray of shape (m,)
        True for the flagged curves.
    score : ndarray of shape (m,)
        Larger is odder. It is above `cutoff` just for the flagged curves, and NaN for a curve
        that has no time in common with a few others.
    reason : ndarray of str, of shape (m,)
        "too high", "too low", "unusual shape" or "a spike at" a time; empty if not flagged.
        For several variables it names the variable, or is "variables that do not go together".
    magnitude, shape : ndarray of shape (m,)
        The mean and the variance over time of the signed outlyingness. For several variables
        that is a vector, and the magnitude is the length of its mean.
    cutoff : float
        The cutoff of the score, which is 1.
    magnitude_cutoff : (float, float)
        The range of the usual magnitudes, which `plot.outlier_map` draws.
    shape_cutoff : float
        The same for the shape. Every curve of the sample beyond one of these is flagged.

    Notes
    -----
    The magnitude and the shape are those of [1]_. The flags rest on more statistics than these
    two, so a curve with a short spike can be flagged though both are usual.

    References
    ----------
    .. [1] Dai, W. and Genton, M. G. (2018). Multivariate functional data visualization and
       outlier detection. Journal of Computational and Graphical Statistics 27, 923-934.

    Examples
    --------
    >>> from depthlib import functional
    >>> curves = [[level, level + 1, level] for level in (3, 1, 4, 1, 5, 9, 2, 6, 500)]
    >>> functional.find_outliers(curves).reason[-2:].tolist()
    ['', 'too high']
    """

    is_outlier: NDArray[np.bool_]
    score: NDArray[np.float64]
    reason: NDArray[np.str_]
    magnitude: NDArray[np.float64]
    shape: NDArray[np.float64]
    cutoff: float = 1.0
    magnitude_cutoff: tuple[float, float] = (-np.inf, np.inf)
    shape_cutoff: float = np.inf


def find_outliers(
    curves: ArrayLike,
    queries: ArrayLike | None = None,
    *,
    false_alarm_rate: float = 0.01,
    grid: ArrayLike | None = None,
    allow_nan: bool = False,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> CurveOutliers:
    r"""Find the curves that are too high or low, have a spike, or have an unusual shape.

    Parameters
    ----------
    curves : array-like of shape (n, p) or (n, p, d)
        The sample: five or more curves of one or d variables, with the times in order. A data
        frame whose times are sorted as text, as in 1, 10, 2, is put in order.
    queries : array-like of shape (m, p) or (m, p, d), or one curve, optional
        The curves to judge; by default `curves`.
    false_alarm_rate : float, default 0.01
        About the share of independent Gaussian curves to flag, at most 0.5. Skewed and
        heavy-tailed curves give more, and so can fewer than 20 curves. A UserWarning says so.
    grid : array-like of shape (p,), optional
        The times, as increasing numbers or dates; by default equal steps.
    allow_nan : bool, default False
        Whether curves may have gaps. Each is then judged on the times that it has.
    random_state : int, numpy.random.Generator or None, default 0
        Of over 5,000 curves, so many are drawn with this seed to set the cutoffs.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    CurveOutliers
        With the attributes `is_outlier`, `score`, `reason`, `magnitude`, `shape` and
        their cutoffs.

    See Also
    --------
    depthlib.plot.outlier_map : Draws the shape against the magnitude.

    Notes
    -----
    The rule for the flags is depthlib's own, and has not been published. Its constants were
    tuned on simulated curves; the notebook on curves measures its error rates.

    The magnitude and the shape [1]_ are the mean and the variance over time of

    .. math::
        o(t) = \frac{x(t) - \operatorname{med}_i x_i(t)}{1.4826 \operatorname{MAD}_i x_i(t)}.

    Where curves tie with the median, a scale that allows for that stands in for the MAD.
    These two hide a short spike or a small wiggle, so the flags rest on more. A curve's values,
    and its bends :math:`x(t) - (x(t - h) + x(t + h)) / 2` at the lags h = 1, 3, 9, ... columns,
    become z-scores among the *clean curves* other than itself; no time's spread counts as less
    than a fifth of that at the widest times. The mean, variance and peak of the first, and the
    mean square and peak of the bends, each get a cutoff and a part of the false alarms. The
    score is the largest of them, on a scale from 0 at the clean mean to 1 at the cutoff. The
    clean curves grow from a central half or more of the sample, in which a repeated curve
    counts once.

    Of several variables, each is judged in this way, and so is its residual from the others at
    each time. They share the false alarms. The statistics of a curve with gaps are compared
    with those of the clean curves at just its times.

    References
    ----------
    .. [1] Dai, W. and Genton, M. G. (2018). Multivariate functional data visualization and
       outlier detection. Journal of Computational and Graphical Statistics 27, 923-934.

    Examples
    --------
    >>> import numpy as np
    >>> from depthlib import functional
    >>> curves = np.random.default_rng(0).normal(size=(60, 50)).cumsum(axis=1)
    >>> curves[0] -= 40
    >>> curves[1, 30] += 10
    >>> functional.find_outliers(curves).reason[:3].tolist()
    ['too low', 'a spike at 30', '']
    """
    rate, rng = check_rate(false_alarm_rate), check_random_state(random_state)
    scheduler = Scheduler(n_threads, progress, "outliers among curves", FEWER_CURVES)
    allow_nan = check_flag("allow_nan", allow_nan)
    sample, layout = check_curves(
        curves, least=FEWEST_CURVES, several=True, allow_nan=allow_nan
    )
    order, names, times = _times_of(layout, grid)

    def arranged(rows: Matrix) -> Matrix:
        return rows.reshape(len(rows), len(names), layout.variables or 1)[:, order]

    if queries is not None:
        queries = KnownRows(sample).restored(
            check_queries(queries, layout, allow_nan=allow_nan)
        )
    drawn = np.arange(len(sample))
    if len(sample) > MOST_CURVES:
        drawn = rng.choice(len(sample), MOST_CURVES, replace=False)
    with scheduler.rounds():
        model = CurveModel(arranged(sample), drawn, times, scheduler)
        found = model.judge(arranged(sample), rate, names)
        magnitude, shape = model.magnitude_and_shape(arranged(sample))
        is_usual, is_odd_level = found.score <= 1, found.level_excess > 1
        _warn_of_weak_curves(sample, found.score > 1, rate)
        low = -_limit(-magnitude, is_usual, is_odd_level, rate)
        high = _limit(magnitude, is_usual, is_odd_level, rate)
        widest = _limit(np.cbrt(shape), is_usual, found.shape_excess > 1, rate) ** 3
        if queries is not None:
            found = model.judge(arranged(queries), rate, names)
            magnitude, shape = model.magnitude_and_shape(arranged(queries))
    return CurveOutliers(
        is_outlier=found.score > 1,
        score=found.score,
        reason=found.reason.astype(str),
        magnitude=magnitude,
        shape=shape,
        magnitude_cutoff=(low if (layout.variables or 1) == 1 else 0.0, high),
        shape_cutoff=widest * (1 + 1e-12),
    )


def _warn_of_weak_curves(curves: Matrix, is_outlier: Mask, rate: float) -> None:
    if len(curves) < FEWEST_TO_BE_SURE:
        warn(
            f"Among only {len(curves)} curves the cutoffs are rough, so usual curves can be "
            "flagged, and odd ones missed. Add curves, and look at them all.",
            UserWarning,
        )
        return
    advice = (
        "Take logarithms of skewed values. With curves that you trust, reference_band keeps "
        "its rate."
    )
    warn_if_rate_is_lost(curves, is_outlier, rate, "curve", advice)


def _times_of(
    layout: Layout, grid: Any
) -> tuple[list[int] | slice, list[object], Matrix | None]:
    """Return the order of the columns in time, their names in that order, and any grid."""
    p = layout.d // (layout.variables or 1)
    if grid is not None:
        times = check_grid(grid, p)
        names = [f"{time:.10g}" if isinstance(time, float) else time for time in grid]
        return slice(None), layout.labels or names, times
    if layout.labels and (order := order_in_time(layout.labels)):
        return order, [layout.labels[time] for time in order], None
    return slice(None), layout.labels or list(range(p)), None


def _limit(values: Matrix, is_usual: Mask, is_odd: Mask, rate: float) -> float:
    """Return the cutoff in a coordinate of the outlier map.

    The flags rest on z-scores among the clean curves, which the map's coordinates only
    resemble. So a normal limit is moved, if need be, to lie between the usual curves and the
    next odd one.
    """
    if not is_usual.any():
        return np.inf
    usual = values[is_usual]
    normal = usual.mean() - ndtri(rate * MAGNITUDE_SHARE / 2) * usual.std()
    next_odd = values[is_odd & (values > usual.max())].min(initial=np.inf)
    return float(np.clip(normal, usual.max(), (usual.max() + next_odd) / 2))
