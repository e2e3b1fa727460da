"""A band that holds a stated share of whole new curves."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import Sample
from depthlib._checks.options import Seed, check_random_state
from depthlib.depths.curves._curves import check_curves, check_queries, leaves
from depthlib.inference._conformal import check_share, covering_rank, held_out_count, shuffled
from depthlib.location import without_false_copies

# Set by judgement, and the coverage does not rest on them. A side's scale is the mean distance
# from the median to these quantiles. It is at least these shares of the other side's, and
# of that at the wide times.
QUANTILES = np.array([0.75, 0.85, 0.9])
LEAST_OF_OTHER_SIDE, LEAST_OF_WIDE = 0.25, 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class ReferenceBand:
    """The result of `reference_band`.

    Attributes
    ----------
    lower, upper : ndarray of shape (p,)
        The edges of the band.
    median : ndarray of shape (p,)
        The pointwise median of the curves that gave it its shape.
    coverage, confidence
        As given.
    times : list or None
        The column names of a data frame.

    Notes
    -----
    It is a prediction band [1]_: a new curve counts as held only if it never leaves it.

    References
    ----------
    .. [1] Lei, J., Rinaldo, A. and Wasserman, L. (2015). A conformal prediction approach to
       explore functional data. Annals of Mathematics and Artificial Intelligence 74, 29-43.

    Examples
    --------
    >>> from depthlib import functional
    >>> band = functional.reference_band([[k, 2 * k] for k in range(100)])
    >>> band.contains([[50, 100], [50, 900]])
    array([ True, False])
    """

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    median: NDArray[np.float64]
    coverage: float
    confidence: float | None
    times: list[Any] | None = field(repr=False)
    _sample: Sample = field(repr=False)

    def contains(self, curves: ArrayLike) -> NDArray[np.bool_]:
        """Say which curves stay within the band at all times.

        Parameters
        ----------
        curves : array-like of shape (m, p) or (p,)
            New curves, at the times of the reference.

        Returns
        -------
        ndarray of shape (m,)
            True for each curve that never leaves it.
        """
        queries = check_queries(curves, self._sample.layout, "curves")
        return np.asarray(~leaves(queries, self.lower, self.upper).any(axis=1))


def reference_band(
    curves: ArrayLike,
    *,
    coverage: float = 0.95,
    confidence: float | None = None,
    random_state: Seed = 0,
) -> ReferenceBand:
    """Find a band that holds a stated share of whole new curves.

    That is true for any distribution, if the new curves are exchangeable with these. The days
    or years of one long record are so only if they do not depend on each other.

    Parameters
    ----------
    curves : array-like of shape (n, p)
        The reference sample, one curve a row. A coverage of 0.95 needs at least 29.
    coverage, confidence, random_state
        As in `reference_region`.

    Returns
    -------
    ReferenceBand
        With the attributes `lower` and `upper`, and the method `contains`.

    See Also
    --------
    depthlib.plot.envelope : Its picture.

    Notes
    -----
    About half the curves give a median and, for each side of it, a robust scale at each time.
    So the band of skewed curves is skewed. A curve's score is its largest deviation in those
    scales, and the scores of the other curves set the cutoff [1]_, as in `reference_region`.
    The plain envelope of 95% of a sample would hold far fewer than 95% of new curves.

    References
    ----------
    .. [1] Lei, J., Rinaldo, A. and Wasserman, L. (2015). A conformal prediction approach to
       explore functional data. Annals of Mathematics and Artificial Intelligence 74, 29-43.

    Examples
    --------
    >>> import numpy as np
    >>> from depthlib import functional
    >>> curves = np.random.default_rng(0).normal(size=(3000, 30)).cumsum(axis=1)
    >>> band = functional.reference_band(curves[:1000], coverage=0.9)
    >>> float(band.contains(curves[1000:]).mean().round(1))
    0.9
    """
    coverage = check_share("coverage", coverage)
    if confidence is not None:
        confidence = check_share("confidence", confidence)
    rng, sample = check_random_state(random_state), check_curves(curves)
    rows = without_false_copies(sample.values)
    noun = "curves" if len(rows) == len(sample.values) else "distinct curves"
    count = held_out_count(len(rows), 0, coverage, confidence, noun)
    rows = rows[shuffled(rows, rng)]
    held_out, fitted = rows[:count], rows[count:]
    median, below, above = _shape_of(fitted)
    scores = np.maximum((median - held_out) / below, (held_out - median) / above).max(axis=1)
    cutoff = np.sort(scores)[covering_rank(count, coverage, confidence) - 1]
    # Rounding must not push out a curve whose score is the cutoff.
    inside = held_out[scores <= cutoff]
    return ReferenceBand(
        lower=np.minimum(median - cutoff * below, inside.min(axis=0)),
        upper=np.maximum(median + cutoff * above, inside.max(axis=0)),
        median=median,
        coverage=coverage,
        confidence=confidence,
        times=sample.labels,
        _sample=sample._replace(values=sample.values.copy()),
    )


def _shape_of(curves: Matrix) -> tuple[Matrix, Matrix, Matrix]:
    """Return the median, and the positive scales below and above it."""
    median = np.median(curves, axis=0)
    below = median - np.quantile(curves, 1 - QUANTILES, axis=0).mean(axis=0)
    above = np.quantile(curves, QUANTILES, axis=0).mean(axis=0) - median
    # One time whose scale is too small by chance would widen the whole band. So no side's scale
    # is far below its own extreme, its neighbours', the other side's, or that of the wide
    # times.
    ordered = np.sort(curves, axis=0)
    below = _steadied(below, median - ordered[1])
    above = _steadied(above, ordered[-2] - median)
    wider = np.maximum(below, above)
    least = np.maximum(LEAST_OF_OTHER_SIDE * wider, LEAST_OF_WIDE * np.quantile(wider, 0.9))
    least = np.where(least > 0, least, wider.max() or 1)
    return median, np.maximum(below, least), np.maximum(above, least)


def _steadied(scales: Matrix, to_second_farthest: Matrix) -> Matrix:
    is_tied = scales < LEAST_OF_WIDE * to_second_farthest
    scales = np.where(is_tied, to_second_farthest / 2, scales)
    padded = np.pad(scales, 1, mode="edge")
    return np.maximum(scales, (padded[:-2] + scales + padded[2:]) / 3)
