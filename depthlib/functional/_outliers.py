"""The outliers among curves."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.columns import Matrix
from depthlib._core.inputs import Layout
from depthlib._core.options import Seed, check_random_state
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib.functional._curves import FEWER_CURVES, check_curves, check_queries, time_name
from depthlib.functional._pointwise import Pointwise
from depthlib.functional._reference import Reference
from depthlib.functional._views import BENDS_PEAK, MAGNITUDE, VALUES_PEAK, statistics_of
from depthlib.location import KnownRows, without_copies
from depthlib.outliers._model import check_rate

FEWEST_CURVES = 5
# A bound on the time: a sample of this many curves sets the cutoffs. More would hardly move
# one.
MOST_CURVES = 5000

# These three were tuned on the same curves as the constants of `_reference`.
# If four fifths of the curves or more are the same, that curve is the norm, and any other is
# odd.
USUAL_SHARE = 0.79999
# A curve has a mere spike only if its values and its bends typically stray by fewer z-scores.
USUAL_DEPARTURE, USUAL_BEND = 1.5, 3
# An excursion over a larger share of the times is no spike, but a matter of shape.
SPIKE_SHARE = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class CurveOutliers:
    """The result of `functional.find_outliers`.

    Attributes
    ----------
    is_outlier : ndarray of shape (m,)
        True for the flagged curves.
    score : ndarray of shape (m,)
        Larger is odder. It is finite, and above 1 just for the flagged curves.
    reason : ndarray of str, of shape (m,)
        "too high", "too low", "unusual shape" or "a spike at" a time; empty if not flagged.
    magnitude, shape : ndarray of shape (m,)
        The mean and the variance over time of the signed outlyingness.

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


def find_outliers(
    curves: ArrayLike,
    queries: ArrayLike | None = None,
    *,
    false_alarm_rate: float = 0.01,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> CurveOutliers:
    r"""Find the curves that are too high or low, have a spike, or have an unusual shape.

    Parameters
    ----------
    curves : array-like of shape (n, p)
        The sample: five or more curves, one a row, with the times in order.
    queries : array-like of shape (m, p) or (p,), optional
        The curves to judge; by default `curves`.
    false_alarm_rate : float, default 0.01
        About the share of Gaussian curves to flag, at most 0.5. Skewed and heavy-tailed
        curves give more.
    random_state : int, numpy.random.Generator or None, default 0
        Of over 5,000 curves, so many are drawn with this seed to set the cutoffs.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    CurveOutliers
        With the attributes `is_outlier`, `score`, `reason`, `magnitude` and `shape`.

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
    sample, layout = check_curves(curves, least=FEWEST_CURVES)
    judged = (
        sample
        if queries is None
        else KnownRows(sample).restored(check_queries(queries, layout))
    )
    pointwise = Pointwise(sample)
    if len(sample) > MOST_CURVES:
        sample = sample[rng.choice(len(sample), MOST_CURVES, replace=False)]
    deviations = pointwise.deviations(sample)
    sample = sample[without_copies(deviations, level_share=USUAL_SHARE, fewest=FEWEST_CURVES)]

    def judge(batch: Matrix) -> NDArray[np.object_]:
        outlyingness = pointwise.outlyingness(batch)
        z_scores = reference.z_scores(pointwise.deviations(batch))
        excesses = reference.excesses(statistics_of(z_scores), rate)
        rows = np.full((len(batch), 4), "", object)
        rows[:, 0], rows[:, 1] = outlyingness.mean(axis=1), outlyingness.var(axis=1)
        rows[:, 2] = scores = excesses.max(axis=1)
        for i in np.flatnonzero(scores > 1):
            rows[i, 3] = _reason([z[i] for z in z_scores[:2]], excesses[i], layout)
        return rows

    with scheduler.rounds():
        reference = Reference(sample, pointwise, scheduler)
        rows = scheduler.map(judge, judged, batch_size(sample.shape[1]))
    magnitude, shape, score = rows[:, :3].T.astype(float, order="C")
    return CurveOutliers(
        is_outlier=score > 1,
        score=score,
        reason=rows[:, 3].astype(str),
        magnitude=magnitude,
        shape=shape,
    )


def _reason(z_scores: list[Matrix], excesses: Matrix, layout: Layout) -> str:
    """Say why a curve is flagged, from the z-scores of its values and its sharpest bends."""
    level = np.median(z_scores[0])
    departures = np.abs(z_scores[0] - level)
    side = "too high" if level > 0 else "too low"
    is_one_sided = abs(level) > 2 * np.median(departures)
    if is_one_sided and excesses[MAGNITUDE] > 1:
        return side
    if (time := _time_of_spike(z_scores, departures, excesses)) is not None:
        return f"a spike at {time_name(layout, time)}"
    if is_one_sided and excesses[VALUES_PEAK] > 1:
        return side
    return "unusual shape"


def _time_of_spike(z_scores: list[Matrix], departures: Matrix, excesses: Matrix) -> int | None:
    """Return the time of a short excursion in a curve that is otherwise calm, if it has one."""
    if len(z_scores) < 2:  # Two times have no bend.
        return None
    values, bends = z_scores[0], np.abs(z_scores[1])
    if np.median(departures) >= USUAL_DEPARTURE or np.median(bends) >= USUAL_BEND:
        return None
    longest = max(SPIKE_SHARE * len(values), 1)
    if excesses[VALUES_PEAK] > 1 and _width_at_half_height(departures) <= longest:
        return int(departures.argmax())
    if excesses[BENDS_PEAK] > 1 and _width_at_half_height(bends) <= longest + 2:
        return _tip(values, int(bends.argmax()) + 1)
    return None


def _width_at_half_height(sizes: Matrix) -> int:
    return int((sizes > sizes.max() / 2).sum())


def _tip(values: Matrix, bend: int) -> int:
    """Return the time of a spike, which bends the curve at its neighbours too."""
    around = np.median(values[max(bend - 3, 0) : bend + 4])
    return bend - 1 + int(np.abs(values[bend - 1 : bend + 2] - around).argmax())
