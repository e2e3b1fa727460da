"""The clean curves of a sample, against which any curve can be scored.

A curve is seen in several *views*: its values, and its bends x(t) - (x(t - h) + x(t + h)) / 2
at the lags h = 1, 3, 9, ... Each view is turned into z-scores time by time. The *statistics*
are the mean of the values' z-scores, and each view's mean square and peak, all transformed
to be about normal.
"""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri, stdtrit

from depthlib._core.columns import Mask, Matrix
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib.functional._pointwise import Pointwise
from depthlib.location._scales import FARTHEST, LEAST_FLOOR, RobustScales

MAGNITUDE, SQUARES, PEAKS = 0, slice(1, None, 2), slice(2, None, 2)  # among the statistics
VALUES_PEAK, BENDS_PEAK = 2, 4
MAGNITUDE_SHARE = 0.4  # of the false alarms; the other statistics share the rest equally
START = 2.5  # MADs; the curves within this in every statistic are the first clean ones
GROWTH_RATE = 0.01  # the false alarms at which the clean curves are chosen
CAUTION = 0.7  # choosing them narrows their spread, which would add false alarms
MOST_ROUNDS = 12
TIE = 1e-9  # MADs; only a time with so small a gap needs the slow look at its ties
LEAST_SPREAD = 0.2  # of a view's wider times; in a peak's flat tails, any value would look far
LEAST_SHAPE = 0.05  # a smaller variance of the z-scores is never odd, even among parallels


class Reference:
    """The mean and the spread of each view and each statistic, among the clean curves."""

    def __init__(self, curves: Matrix, pointwise: Pointwise, scheduler: Scheduler) -> None:
        self._p = p = curves.shape[1]
        self._lags = [3**k for k in range(20) if 3**k <= max(p / 3, p > 2)]
        self._edges = np.cumsum([0, p, *(p - 2 * lag for lag in self._lags)])
        self._floor = self._floors(curves, pointwise)
        deviations = pointwise.deviations(curves)
        views = self._views(deviations)
        clean = self._start(views, scheduler)
        for _ in range(MOST_ROUNDS):
            self._fit(views, clean, scheduler)
            self._members = {row.tobytes() for row in deviations[clean]}
            grown = clean | (self.excesses(self._statistics_seen, GROWTH_RATE).max(axis=1) <= 1)
            if (grown == clean).all():
                break
            clean = grown

    def z_scores(self, deviations: Matrix) -> list[Matrix]:
        """Return the z-scores of each view. A clean curve is measured without itself."""
        is_member = np.array([row.tobytes() in self._members for row in deviations], bool)
        return self._z_scores(self._views(deviations), is_member)

    @staticmethod
    def statistics(z_scores: list[Matrix]) -> Matrix:
        """Return the statistics of each curve, in a row."""
        columns = [z_scores[0].mean(axis=1)]
        for view, z in enumerate(z_scores):
            square = (z * z).mean(axis=1) if view else z.var(axis=1)
            # The cube root is Wilson and Hilferty's, for a chi-squared variable.
            columns += [np.cbrt(square), np.log1p(np.abs(z).max(axis=1))]
        return np.column_stack(columns)

    def excesses(self, statistics: Matrix, rate: float) -> Matrix:
        """Return each statistic on a scale from 0, the clean mean, to 1, its cutoff."""
        m, count, lengths = self._size, len(self._centre), np.diff(self._edges)
        rates = np.full(count, rate * (1 - MAGNITUDE_SHARE) / (count - 1))
        rates[MAGNITUDE] = rate * MAGNITUDE_SHARE / 2
        rates = np.maximum(CAUTION * rates, 1e-50)
        reach = -stdtrit(m - 1, rates) * np.sqrt(1 + 1 / m) * self._spread
        # Ties can leave a statistic no spread, so no cutoff is below that of normal theory.
        least = np.ones(count)
        least[MAGNITUDE], least[1] = -np.inf, np.cbrt(LEAST_SHAPE)
        least[PEAKS] = np.log1p(-stdtrit(max(m - 2, 1), rates[PEAKS] / 2 / lengths))
        offsets = statistics - self._centre
        offsets[:, MAGNITUDE] = np.abs(offsets[:, MAGNITUDE])
        return np.maximum(offsets, 0) / np.maximum(reach, least - self._centre).clip(1e-9)

    def _floors(self, curves: Matrix, pointwise: Pointwise) -> Matrix:
        """Return the least spread of each view at each time, which ties call for."""
        gaps = np.diff(np.sort(pointwise.outlyingness(curves).T)).min(axis=1)
        floor, is_tied = np.minimum(gaps, 1) / 2, gaps < TIE
        is_tied[is_tied.argmin()] = True  # an untied time shows that the curves are no copies
        floor[is_tied] = RobustScales(curves[:, is_tied]).floors
        floor *= pointwise.scale * pointwise.varies
        # A few spikes in a flat stretch must not pass for the step of the last digit.
        floor = np.minimum(floor, 3 * np.quantile(floor, 0.75))
        floor = np.where(pointwise.varies, floor, np.median(floor))
        floor = np.maximum(floor, LEAST_FLOOR * pointwise.scale)
        bends = [
            np.hypot(floor[h:-h], np.hypot(floor[: -2 * h], floor[2 * h :]) / 2)
            for h in self._lags
        ]
        return np.concatenate([floor, *bends])

    def _views(self, x: Matrix) -> Matrix:
        bends = [x[:, h:-h] - (x[:, : -2 * h] + x[:, 2 * h :]) / 2 for h in self._lags]
        return np.hstack([x, *bends])

    def _split(self, z: Matrix) -> list[Matrix]:
        return np.split(np.clip(z, -FARTHEST, FARTHEST), self._edges[1:-1], axis=1)

    def _start(self, views: Matrix, scheduler: Scheduler) -> Mask:
        """Choose the first clean curves by medians and MADs, which also raise the floors."""
        n, width = views.shape
        centre, scale = scheduler.map(_median_and_mad, views.T, batch_size(n)).T
        wide = [np.quantile(part, 0.9) for part in np.split(scale, self._edges[1:-1])]
        self._floor = np.maximum(
            self._floor, LEAST_SPREAD * np.repeat(wide, np.diff(self._edges))
        )
        scale = np.maximum(scale, self._floor)
        statistics = scheduler.map(
            lambda rows: self.statistics(self._split((rows - centre) / scale)),
            views,
            batch_size(width),
        )
        middle, spread = _median_and_mad(statistics.T).T
        offsets = (statistics - middle) / np.maximum(spread, self._least_spread())
        worst = np.maximum(offsets.max(axis=1), -offsets[:, MAGNITUDE])
        return np.asarray(worst <= max(START, np.sort(worst)[max(n // 2, 2)]))

    def _fit(self, views: Matrix, clean: Mask, scheduler: Scheduler) -> None:
        """Measure the clean curves, and then the statistics of all."""
        self._size = int(clean.sum())
        self._mean = views.mean(axis=0, where=clean[:, None])
        self._squares = ((views[clean] - self._mean) ** 2).sum(axis=0)
        self._statistics_seen = scheduler.map(
            lambda rows: self.statistics(self._z_scores(views[rows], clean[rows])),
            np.arange(len(views)),
            batch_size(views.shape[1]),
        )
        seen = self._statistics_seen[clean]
        self._centre = seen.mean(axis=0)
        # Only the upper side matters, and in skewed data it is the wider.
        upper = 2 * (np.maximum(seen - self._centre, 0) ** 2).sum(axis=0) / (len(seen) - 1)
        upper[MAGNITUDE] = 0
        spread = np.sqrt(np.maximum(upper, seen.var(axis=0, ddof=1)))
        self._spread = np.maximum(spread, self._least_spread())

    def _least_spread(self) -> Matrix:
        """Return the statistics' spread for white noise, which correlation only widens."""
        spread = np.full(2 * len(self._edges) - 1, 0.05)
        spread[MAGNITUDE] = self._p**-0.5
        spread[SQUARES] = np.sqrt(2 / 9 / np.diff(self._edges))
        spread[1] *= np.cbrt(LEAST_SHAPE)
        return spread

    def _z_scores(self, views: Matrix, is_member: Mask) -> list[Matrix]:
        others = (self._size - is_member)[:, None]
        offsets = (views - self._mean) * (self._size / others)
        own = is_member[:, None] * offsets**2 * (others / self._size)
        variance = np.maximum(self._squares - own, 0) / (others - 1) * (1 + 1 / others)
        return self._split(offsets / np.maximum(np.sqrt(variance), self._floor))


def _median_and_mad(rows: Matrix) -> Matrix:
    median = np.median(rows, axis=1)
    mad = np.median(np.abs(rows - median[:, None]), axis=1) / ndtri(0.75)
    return np.column_stack([median, mad])
