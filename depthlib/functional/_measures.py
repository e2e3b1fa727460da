"""The two measures of how extreme a curve is, and the global envelope that they give."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Indices, Matrix
from depthlib._checks.inputs import Layout, Sample
from depthlib._checks.options import check_choice
from depthlib._core.columns import Columns
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib.depths.curves._curves import count_sides
from depthlib.depths.curves._extremal import ExtremalDepth
from depthlib.inference._conformal import as_written, check_share

MEASURES = ("erl", "area")
SAME_AREA = 1e-12


class Envelope(NamedTuple):
    """The p-value of the first of some curves, and the range of the less extreme ones."""

    pvalue: float
    lower: Matrix
    upper: Matrix


def check_level(alpha: object, measure: object) -> tuple[float, int]:
    """Return the option `alpha`, and how many curves it needs beside the observed one."""
    check_choice("measure", measure, MEASURES)
    level = check_share("alpha", alpha)
    return level, max(math.ceil(1 / as_written(level)) - 1, 2)


def global_envelope(
    curves: Matrix, alpha: float, measure: str, scheduler: Scheduler
) -> Envelope:
    """Return the range of the curves whose measure is at least the (1 - alpha) s-th largest."""
    with scheduler.rounds():
        if measure == "erl":
            depth = ExtremalDepth()
            depth.prepare(Sample(curves, Layout(curves.shape[1], None, {})), scheduler)
            measures = depth.score(curves, scheduler)
        else:
            measures = _areas(curves, scheduler)
    count = max(math.floor((1 - as_written(alpha)) * len(curves)), 1)
    kept = curves[measures >= np.sort(measures)[-count] - SAME_AREA]
    pvalue = float(np.mean(measures <= measures[0] + SAME_AREA))
    return Envelope(pvalue, kept.min(axis=0), kept.max(axis=0))


def _areas(curves: Matrix, scheduler: Scheduler) -> Matrix:
    """Return (R - the mean of max(R - c, 0)) / s, where R is the ceiling of the least c."""
    columns = Columns(curves)
    sides, (s, p) = count_sides(columns, True, scheduler), curves.shape

    def folded_ranks(times: Indices) -> Matrix:
        at = slice(times[0], times[-1] + 1)
        places = sides.order[at] + s * np.arange(len(times))[:, None]
        ranks = np.empty((len(times), s))
        ranks.put(places, _continuous_ranks(columns.values[at].take(places)))
        below, above = sides.below[at], sides.above[at]
        if (is_tied := below + above < s - 1).any():
            ranks = np.where(is_tied, (s + below - above) / 2, ranks)
        return np.minimum(ranks, s - ranks)

    ranks = scheduler.map(folded_ranks, np.arange(p), batch_size(s))
    ceilings = np.ceil(ranks.min(axis=0))
    shortfalls = np.subtract(ceilings, ranks, out=ranks)
    return np.asarray(ceilings - np.maximum(shortfalls, 0, out=shortfalls).mean(axis=0)) / s


def _continuous_ranks(y: Matrix) -> Matrix:
    """Place each of some sorted values between its neighbours. Ties give no valid rank."""
    s, ranks = y.shape[1], np.empty_like(y)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # np.abs is for -0.0.
        ranks[:, 1:-1] = np.arange(1, s - 1) + (y[:, 1:-1] - y[:, :-2]) / (y[:, 2:] - y[:, :-2])
        ranks[:, 0] = np.exp(-(y[:, 1] - y[:, 0]) / np.abs(y[:, -1] - y[:, 1]))
        ranks[:, -1] = s - np.exp(-(y[:, -1] - y[:, -2]) / np.abs(y[:, -2] - y[:, 0]))
    return ranks
