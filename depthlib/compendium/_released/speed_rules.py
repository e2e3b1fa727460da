"""The rules by which the notebooks of release 0.2 judge speed. Ours use `judge_lead`."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from depthlib.compendium._judgement import (
    Judgement,
    geometric_mean,
    mean_ratio_words,
    sign_test,
)

# Two timings of the same work differ by up to a fifth.
TIME_MARGIN = 1.2


def ratio_words(ratios: ArrayLike) -> str:
    """Say at how many places a ratio is below 1, and give its median."""
    values = np.ravel(ratios)
    if not len(values):
        return "no place to compare"
    return f"{(values < 1).sum()} of {len(values)} places, median ratio {np.median(values):.2f}"


def _beyond(ratio: float, margin: float) -> bool | None:
    return True if ratio < 1 / margin else False if ratio > margin else None


def judge_steps(ratios: ArrayLike, margin: float) -> Judgement:
    """Judge that one kernel is faster, from the ratios of its steps to another's.

    A step of one may take up to `margin` times as long as a step of the other.
    """
    return {
        "ours": mean_ratio_words(ratios),
        "rule": f"the ratio of the steps is below 1/{margin:g}; "
        f"from there to {margin:g} is not comparable",
        "holds": _beyond(geometric_mean(ratios), margin),
    }


def judge_effect(ratios: ArrayLike, published: ArrayLike) -> Judgement:
    """Judge that one kernel is faster on some data than on other data.

    The steps are then of one kind, and need no margin. As with a slope, ours must go at least
    half way from no effect to the published one.
    """
    ours, half_way = geometric_mean(ratios), math.sqrt(geometric_mean(published))
    return {
        "ours": mean_ratio_words(ratios),
        "rule": "the ratio of the steps is below the square root of the published ratio",
        "holds": None if math.isnan(ours) else ours < min(half_way, 1),
    }


def judge_seconds(ratios: ArrayLike) -> Judgement:
    """Judge the same from the ratios of stored times, unless noise could explain them."""
    values = np.ravel(ratios)
    clear = sign_test(1 - values) is not None
    return {
        "ours": ratio_words(values),
        "rule": f"the median ratio of the seconds is below 1/{TIME_MARGIN}; not comparable "
        f"from there to {TIME_MARGIN}, or unless a sign test at 5% agrees",
        "holds": _beyond(float(np.median(values)), TIME_MARGIN) if clear else None,
    }
