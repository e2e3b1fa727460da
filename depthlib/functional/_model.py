"""The fitted model behind `functional.find_outliers`, for one variable or several."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Indices, Matrix
from depthlib._checks.errors import TooFewRowsError
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib.functional._pointwise import Pointwise
from depthlib.functional._reasons import Evidence, reason_of
from depthlib.functional._reference import Reference
from depthlib.functional._relations import Relations
from depthlib.functional._views import MAGNITUDE, VARIANCE, mean_over_time
from depthlib.location import without_copies

FEWEST_CURVES = 5
# Tuned on the same curves as the constants of `_reference`: if four fifths of the curves or
# more are the same, that curve is the norm, and any other is odd.
USUAL_SHARE = 0.79999
# Set by judgement: a variable is inflated if a further such share of its values are at its
# least or greatest, as the zeros of rainfall are. Its residuals are then far from normal.
MOST_AT_AN_END = 0.2


class Judged(NamedTuple):
    """What is found for each curve. The excesses of level and shape are parts of the score."""

    score: Matrix
    level_excess: Matrix
    shape_excess: Matrix
    reason: np.ndarray


class Channel:
    """The clean curves of one variable, or of one variable's residuals from the others."""

    def __init__(
        self, curves: Matrix, drawn: Indices, grid: Matrix | None, scheduler: Scheduler
    ) -> None:
        self.pointwise = pointwise = Pointwise(curves)
        sample = curves[drawn]
        sample = sample[~np.isnan(sample).all(axis=1)]
        if (~np.isnan(sample)).sum(axis=0).max() < FEWEST_CURVES:
            raise TooFewRowsError(
                f"No time has values of {FEWEST_CURVES} curves, in all their variables. Bring "
                "the curves to common times, by rounding or interpolating."
            )
        deviations = pointwise.deviations(sample)
        counted = without_copies(deviations, level_share=USUAL_SHARE, fewest=FEWEST_CURVES)
        self._reference = Reference(sample[counted], pointwise, grid, scheduler)

    def judge(
        self, curves: Matrix, rate: float, times: list[object], scheduler: Scheduler
    ) -> Judged:
        """Judge curves. One that has no value to judge gets the score NaN."""

        def of_batch(batch: Matrix) -> np.ndarray:
            deviations = self.pointwise.deviations(batch)
            z_scores = self._reference.z_scores(deviations)
            excesses = self._reference.excesses(self._reference.statistics(z_scores), rate)
            rows = np.full((len(batch), 4), "", object)
            rows[:, 0] = scores = np.fmax.reduce(excesses, axis=1)
            rows[:, 1], rows[:, 2] = excesses[:, MAGNITUDE], excesses[:, VARIANCE]
            for i in np.flatnonzero(scores > 1):
                sharpest = [z[i] for z in z_scores[:2]]
                evidence = Evidence(sharpest, excesses[i], deviations[i], self.pointwise.median)
                rows[i, 3] = reason_of(evidence, times)
            return rows

        rows = scheduler.map(of_batch, curves, batch_size(curves.shape[1]))
        score, level, shape = rows[:, :3].T.astype(float, order="C")
        return Judged(score, level, shape, rows[:, 3])


class CurveModel:
    """A channel for each variable and, if there are several, for each one's residuals.

    Curves have the shape (n, p, d). The curves numbered in `drawn` set the cutoffs.
    """

    def __init__(
        self, curves: Matrix, drawn: Indices, grid: Matrix | None, scheduler: Scheduler
    ) -> None:
        self._scheduler, (_, p, d) = scheduler, curves.shape
        # Each time stands for the stretch around it.
        self._weights = np.ones(p) if grid is None or p == 1 else np.gradient(grid)
        self._variables = [Channel(each, drawn, grid, scheduler) for each in _parts(curves)]
        self._residuals: list[Channel] = []
        if d > 1:
            deviations = self._deviations(curves[drawn])
            scales = np.column_stack([each.pointwise.scale for each in self._variables])
            self._relations = Relations(deviations, scales)
        if d > 1 and not any(map(_is_inflated, _parts(curves[drawn]))):
            self._residuals = [
                Channel(each, np.arange(len(drawn)), grid, scheduler)
                for each in _parts(self._relations.residuals(deviations))
            ]

    def judge(self, curves: Matrix, rate: float, times: list[object]) -> Judged:
        """Judge curves. The channels share the false alarms equally."""
        if len(self._variables) == 1:
            return self._variables[0].judge(_parts(curves)[0], rate, times, self._scheduler)
        channels = self._variables + self._residuals
        parts = _parts(curves)
        if self._residuals:
            parts += _parts(self._relations.residuals(self._deviations(curves)))
        found = [
            channel.judge(part, rate / len(channels), times, self._scheduler)
            for channel, part in zip(channels, parts, strict=True)
        ]
        score, level, shape = np.fmax.reduce([each[:3] for each in found])
        reasons = np.full(len(curves), "", object)
        for i in np.flatnonzero(score > 1):
            own = np.nan_to_num([each.score[i] for each in found[: len(self._variables)]])
            reasons[i] = "variables that do not go together"
            if own.max() > 1:
                reasons[i] = f"{found[own.argmax()].reason[i]} in variable {own.argmax()}"
        return Judged(score, level, shape, reasons)

    def magnitude_and_shape(self, curves: Matrix) -> tuple[Matrix, Matrix]:
        """Return the mean and the variance over time of the outlyingness."""

        def of_batch(batch: Matrix) -> Matrix:
            if len(self._variables) > 1:
                parts = _parts(self._relations.outlyingness(self._deviations(batch)))
            else:
                parts = [self._variables[0].pointwise.outlyingness(batch[:, :, 0])]
            means = [mean_over_time(part, self._weights) for part in parts]
            variances = [
                mean_over_time((part - mean[:, None]) ** 2, self._weights)
                for part, mean in zip(parts, means, strict=True)
            ]
            if len(parts) == 1:
                return np.column_stack([*means, *variances])
            length = np.sqrt(np.nansum(np.square(means), axis=0))
            return np.column_stack([length, np.nansum(variances, axis=0)])

        rows = self._scheduler.map(of_batch, curves, batch_size(curves.shape[1]))
        return rows[:, 0].copy(), rows[:, 1].copy()

    def _deviations(self, curves: Matrix) -> Matrix:
        pairs = zip(self._variables, _parts(curves), strict=True)
        return np.stack([each.pointwise.deviations(part) for each, part in pairs], axis=2)


def _parts(curves: Matrix) -> list[Matrix]:
    return [np.ascontiguousarray(curves[:, :, v]) for v in range(curves.shape[2])]


def _is_inflated(curves: Matrix) -> bool:
    ends = np.fmin.reduce(curves), np.fmax.reduce(curves)
    return any(np.mean(curves == end) > MOST_AT_AN_END + 1 / len(curves) for end in ends)
