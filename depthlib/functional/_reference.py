"""The clean curves of a sample, against which any curve can be scored. The method is our own.

1. Each *view* of a curve, its values or its bends at some lag, becomes z-scores time by time.
2. These give a few *statistics*, which are about normal. `_views` defines both.
3. Each statistic gets a part of the false alarms, and so a cutoff.
4. The clean curves start as a central half or more, and take in every curve within the cutoffs,
   until no more come.

A constant that is called *tuned* here was chosen by trial with the simulated curves of
notebooks/curves.ipynb and the El Nino data in view. So they are no independent test.
"""

from __future__ import annotations

import numpy as np
from scipy.special import stdtrit

from depthlib._checks.arrays import Mask, Matrix
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib.functional._pointwise import Pointwise
from depthlib.functional._short_curves import as_if_whole
from depthlib.functional._views import MAGNITUDE, PEAKS, SQUARES, VARIANCE, Views, statistics_of
from depthlib.location import RobustScales, RowSet, mad
from depthlib.location._scales import FARTHEST, LEAST_FLOOR
from depthlib.outliers._gaps import with_spread_fill

# Tuned: the magnitude gets this share of the false alarms, since a shift is the commonest kind
# of outlier. The other statistics share the rest equally.
MAGNITUDE_SHARE = 0.4
# Tuned: every rate is multiplied by this. Choosing the clean curves narrows their spread, which
# would otherwise give more false alarms than were asked for.
RATE_ALLOWANCE = 0.7
# Tuned: the curves within this many MADs in every statistic are the first clean ones.
START = 2.5
# The clean curves grow at the default rate of false alarms, so that no score depends on them
# being chosen at the user's rate.
GROWTH_RATE = 0.01
# A bound on the time: the growth has as a rule ended long before.
MOST_ROUNDS = 12
# Tuned: no time's spread counts as less than this share of the spread at a view's wider times.
# In the flat tails of a peak, any value would otherwise look far.
LEAST_SPREAD = 0.2
# Tuned: a smaller variance of the z-scores is never odd, even among parallel curves.
LEAST_SHAPE = 0.05
# Tuned: the least spread of a peak's logarithm.
LEAST_PEAK_SPREAD = 0.05
# Two curves that are closer than this many MADs at some time are tied there.
TIE = 1e-9
# A spread needs this many other curves.
FEWEST_OTHERS = 2
# A bound on the time: this many clean curves show how gaps change the statistics.
MOST_EXAMPLES = 100


class Reference:
    """The mean and the spread of each view and each statistic, among the clean curves."""

    def __init__(
        self, curves: Matrix, pointwise: Pointwise, grid: Matrix | None, scheduler: Scheduler
    ) -> None:
        self._views = Views(curves.shape[1], grid)
        deviations = pointwise.deviations(curves)
        views = self._views.of(deviations)
        medians, mads = scheduler.map(
            _median_and_mad, with_spread_fill(views).T, batch_size(len(views))
        ).T
        by_ties = self._views.spreads_of(_floors_for_ties(with_spread_fill(curves), pointwise))
        self._floor = np.maximum(by_ties, LEAST_SPREAD * self._views.wide_spreads(mads))
        is_clean = self._first_clean(views, medians, np.maximum(mads, self._floor), scheduler)
        for _ in range(MOST_ROUNDS):
            statistics = self._fit(views, is_clean, scheduler)
            self._members = RowSet(deviations[is_clean])
            is_within = np.fmax.reduce(self.excesses(statistics, GROWTH_RATE), axis=1) <= 1
            if not (is_within & ~is_clean).any():
                break
            is_clean = is_clean | is_within

    def z_scores(self, deviations: Matrix) -> list[Matrix]:
        """Return the z-scores of each view. A clean curve is measured without itself."""
        return self._z_scores(self._views.of(deviations), self._members.holds(deviations))

    def statistics(self, z_scores: list[Matrix]) -> Matrix:
        """Return the statistics of curves, on the scale of a whole curve."""
        statistics = statistics_of(z_scores)
        if not np.isnan(z_scores[0]).any():
            return statistics
        return as_if_whole(statistics, z_scores, self._examples)

    def excesses(self, statistics: Matrix, rate: float) -> Matrix:
        """Return each statistic on a scale from 0, the clean mean, to 1, its cutoff."""
        offsets = statistics - self._centre
        offsets[:, MAGNITUDE] = np.abs(offsets[:, MAGNITUDE])
        return np.maximum(offsets, 0) / self._reaches(rate)

    def _rates(self, rate: float) -> Matrix:
        """Share out the false alarms among the statistics, as Bonferroni's bound allows."""
        count = self._views.n_statistics
        rates = np.full(count, rate * (1 - MAGNITUDE_SHARE) / (count - 1))
        rates[MAGNITUDE] = rate * MAGNITUDE_SHARE / 2  # It has two sides.
        return np.maximum(RATE_ALLOWANCE * rates, 1e-50)

    def _reaches(self, rate: float) -> Matrix:
        """Return how far beyond its clean mean each statistic's cutoff lies.

        That is the prediction limit for a new normal value, t(m - 1) spread sqrt(1 + 1 / m).
        """
        m, rates = self._size, self._rates(rate)
        reaches = -stdtrit(m - 1, rates) * np.sqrt(1 + 1 / m) * self._spread
        # Ties can leave a statistic no spread, so no cutoff is below that of white noise. Its
        # z-scores have the mean square 1, and Bonferroni's bound over the times gives the peak.
        least = np.ones(len(rates))
        least[MAGNITUDE] = -np.inf
        least[VARIANCE] = np.cbrt(LEAST_SHAPE)
        least[PEAKS] = np.log1p(-stdtrit(max(m - 2, 1), rates[PEAKS] / 2 / self._views.lengths))
        return np.maximum(reaches, least - self._centre).clip(1e-9)

    def _first_clean(
        self, views: Matrix, medians: Matrix, scales: Matrix, scheduler: Scheduler
    ) -> Mask:
        """Choose over half the curves by medians and MADs alone, which outliers cannot move."""

        def robust_statistics(rows: Matrix) -> Matrix:
            return statistics_of(self._views.split((rows - medians) / scales))

        statistics = scheduler.map(robust_statistics, views, batch_size(views.shape[1]))
        filled = with_spread_fill(statistics)
        spreads = np.maximum(mad(filled), self._least_spreads())
        offsets = (statistics - np.median(filled, axis=0)) / spreads
        offsets[:, MAGNITUDE] = np.abs(offsets[:, MAGNITUDE])
        worst = np.fmax.reduce(offsets, axis=1)
        reach_of_half = np.sort(worst)[max(len(views) // 2, 2)]
        return np.asarray(worst <= max(START, reach_of_half))

    def _fit(self, views: Matrix, is_clean: Mask, scheduler: Scheduler) -> Matrix:
        """Measure the clean curves, and return the statistics of all the curves."""
        self._size = int(is_clean.sum())
        members = views[is_clean]
        has_value = ~np.isnan(members)
        self._counts = has_value.sum(axis=0)
        self._mean = members.sum(axis=0, where=has_value) / self._counts.clip(1)
        self._sums_of_squares = ((members - self._mean) ** 2).sum(axis=0, where=has_value)
        examples = members[:MOST_EXAMPLES]
        self._examples = self._z_scores(examples, np.ones(len(examples), bool))
        statistics = scheduler.map(
            lambda rows: self.statistics(self._z_scores(views[rows], is_clean[rows])),
            np.arange(len(views)),
            batch_size(views.shape[1]),
        )
        clean = with_spread_fill(statistics[is_clean])
        self._centre = clean.mean(axis=0)
        # Only the upper side matters, and in skewed data it is the wider. Twice its share of
        # the variance is the variance of a symmetric statistic with that upper side.
        upper = 2 * (np.maximum(clean - self._centre, 0) ** 2).sum(axis=0) / (len(clean) - 1)
        upper[MAGNITUDE] = 0
        spread = np.sqrt(np.maximum(upper, clean.var(axis=0, ddof=1)))
        self._spread = np.maximum(spread, self._least_spreads())
        return statistics

    def _least_spreads(self) -> Matrix:
        """Return the statistics' spreads for white noise, which correlation only widens.

        The mean of p z-scores has the spread 1 / sqrt(p). By Wilson and Hilferty, the cube root
        of their mean square has sqrt(2 / (9 p)).
        """
        lengths = self._views.lengths
        spreads = np.full(self._views.n_statistics, LEAST_PEAK_SPREAD)
        spreads[MAGNITUDE] = float(lengths[0]) ** -0.5
        spreads[SQUARES] = np.sqrt(2 / 9 / lengths)
        spreads[VARIANCE] *= np.cbrt(LEAST_SHAPE)
        return spreads

    def _z_scores(self, views: Matrix, is_member: Mask) -> list[Matrix]:
        """Return (x - mean) / sqrt(variance (1 + 1 / k)), by the k other clean curves."""
        has_gaps = self._counts.min() < self._size
        sizes = self._counts if has_gaps else self._counts[:1]
        others = np.asarray(sizes - is_member[:, None], float)
        others[others < FEWEST_OTHERS] = np.nan
        offsets = (views - self._mean) * (sizes / others)
        own_part = np.where(is_member[:, None], offsets**2 * (others / sizes), 0)
        variance = np.maximum(self._sums_of_squares - own_part, 0) / (others - 1)
        spread = np.sqrt(variance * (1 + 1 / others))
        z_scores = np.clip(offsets / np.maximum(spread, self._floor), -FARTHEST, FARTHEST)
        if has_gaps:
            z_scores = _as_among(z_scores, others, self._size - 1.0 * is_member[:, None])
        return self._views.split(z_scores)


def _as_among(z_scores: Matrix, few: Matrix, many: Matrix) -> Matrix:
    """Return the z-scores among many curves that are as rare as these are among few.

    For Student's t with f degrees of freedom, (f - 1/2) log(1 + t^2 / f) is about the square of
    a normal variable.
    """
    squares = (few - 1.5) * np.log1p(z_scores**2 / (few - 1))
    return np.asarray(
        np.sign(z_scores) * np.sqrt((many - 1) * np.expm1(squares / (many - 1.5)))
    )


def _floors_for_ties(curves: Matrix, pointwise: Pointwise) -> Matrix:
    """Return the least spread of the values at each time, as `find_outliers` would set it."""
    gaps = np.diff(np.sort(pointwise.outlyingness(curves).T)).min(axis=1)
    floors = np.minimum(gaps, 1) / 2  # This is half a step of the last recorded digit.
    # Only the tied times need the slow look at their levels. One untied time goes with them,
    # since it shows that curves which agree at those times are no copies.
    is_examined = gaps < TIE
    is_examined[is_examined.argmin()] = True
    floors[is_examined] = RobustScales(curves[:, is_examined]).floors
    floors = np.where(pointwise.varies, floors * pointwise.scale, 0)
    # A few spikes in a flat stretch must not pass for the step of the last digit. So no floor
    # is more than three times, a tuned factor, what three quarters of the times have.
    floors = np.minimum(floors, 3 * np.quantile(floors, 0.75))
    floors = np.where(pointwise.varies, floors, np.median(floors))
    return np.maximum(floors, LEAST_FLOOR * pointwise.scale)


def _median_and_mad(rows: Matrix) -> Matrix:
    medians = np.median(rows, axis=1)
    return np.column_stack([medians, mad(rows.T, medians)])
