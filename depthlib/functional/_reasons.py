"""Why a curve is flagged, in words."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib.functional._views import BENDS_PEAK, MAGNITUDE, VALUES_PEAK

# These were tuned on the same curves as the constants of `_reference`.
# A curve has a mere spike only if its values and its bends typically stray by fewer z-scores.
USUAL_DEPARTURE, USUAL_BEND = 1.5, 3
# An excursion over a larger share of the times is no spike, but a matter of shape. A time
# belongs to the excursion if its departure is half the largest, or at least this many z-scores.
SPIKE_SHARE, CLEAR_DEPARTURE = 0.1, 5
# Set by judgement: an excursion is a peak that comes early or late if, within this share of the
# times around it, a shift of the median curve leaves under this share of the squared misfit.
NEARBY, LEFT_BY_SHIFT = 0.15, 0.35


class Evidence(NamedTuple):
    """One curve's z-scores of values and sharpest bends, its excesses, and its raw values."""

    z_scores: list[Matrix]
    excesses: Matrix
    deviations: Matrix
    median: Matrix


def reason_of(evidence: Evidence, times: list[object]) -> str:
    """Say why a curve of one variable is flagged."""
    values, excesses = evidence.z_scores[0], evidence.excesses
    level = np.nanmedian(values)
    departures = np.abs(values - level)
    side = "too high" if level > 0 else "too low"
    is_one_sided = abs(level) > 2 * np.nanmedian(departures)
    if is_one_sided and excesses[MAGNITUDE] > 1:
        return side
    time = _time_of_spike(evidence, departures)
    if time is not None and not _is_shifted_peak(evidence, time):
        return f"a spike at {times[time]}"
    if is_one_sided and excesses[VALUES_PEAK] > 1:
        return side
    return "unusual shape"


def _time_of_spike(evidence: Evidence, departures: Matrix) -> int | None:
    """Return the time of a short excursion in a curve that is otherwise calm, if it has one."""
    if len(evidence.z_scores) < 2 or np.isnan(evidence.z_scores[1]).all():  # There is no bend.
        return None
    values, bends = evidence.z_scores[0], np.abs(evidence.z_scores[1])
    if np.nanmedian(departures) >= USUAL_DEPARTURE or np.nanmedian(bends) >= USUAL_BEND:
        return None
    longest = max(SPIKE_SHARE * len(values), 1)
    if np.sum(departures > CLEAR_DEPARTURE) > longest:
        return None
    if evidence.excesses[VALUES_PEAK] > 1 and _width_at_half_height(departures) <= longest:
        return int(np.nanargmax(departures))
    if evidence.excesses[BENDS_PEAK] > 1 and _width_at_half_height(bends) <= longest + 2:
        return _tip(values, int(np.nanargmax(bends)) + 1)
    return None


def _is_shifted_peak(evidence: Evidence, time: int) -> bool:
    """Say whether the median curve, moved in time and rescaled, explains an excursion."""
    median, p = evidence.median, len(evidence.median)
    reach = max(round(NEARBY * p), 3)
    near = np.arange(max(time - reach, 0), min(time + reach + 1, p))
    near = near[~np.isnan(evidence.deviations[near])]
    curve = median[near] + evidence.deviations[near]
    shifts = np.unique(np.linspace(-reach, reach, 201).round().astype(np.intp))
    moved = median[np.clip(near - shifts[:, None], 0, p - 1)]
    curve, moved = curve - curve.mean(), moved - moved.mean(axis=1, keepdims=True)
    # A peak may be half or twice as high as usual. A mere ripple must not pass for it.
    heights = np.clip(moved @ curve / np.maximum((moved**2).sum(axis=1), 1e-300), 0.5, 2)
    misfits = ((curve - heights[:, None] * moved) ** 2).sum(axis=1)
    return bool(misfits.min() < LEFT_BY_SHIFT * misfits[shifts == 0][0])


def _width_at_half_height(sizes: Matrix) -> int:
    return int((sizes > np.nanmax(sizes) / 2).sum())


def _tip(values: Matrix, bend: int) -> int:
    """Return the time of a spike, which bends the curve at its neighbours too."""
    around = np.nanmedian(values[max(bend - 3, 0) : bend + 4])
    return bend - 1 + int(np.abs(values[bend - 1 : bend + 2] - around).argmax())
