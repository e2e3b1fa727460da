"""Judge a claim that one method beats another.

There are always three outcomes. A clear lead reproduces the claim, a clear lead of the other
method differs from it, and a tie is not comparable.
"""

from __future__ import annotations

import math
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import binomtest

SIGN_TEST_LEVEL = 0.05
# A method that takes half the cost of another leads clearly, whatever the source found.
CLEAR_RATIO = 0.5


class Judgement(TypedDict):
    """Three of the keywords of `Experiment.claim`."""

    ours: str
    rule: str
    holds: bool | None


def geometric_mean(ratios: ArrayLike) -> float:
    """Return it, or NaN if there is no ratio."""
    return math.exp(np.log(ratios).mean()) if np.size(ratios) else math.nan


def ratio_words(ratios: ArrayLike) -> str:
    """Say at how many places a ratio is below 1, and give its median."""
    values = np.ravel(ratios)
    if not len(values):
        return "no place to compare"
    return f"{(values < 1).sum()} of {len(values)} places, median ratio {np.median(values):.2f}"


def mean_ratio_words(ratios: ArrayLike) -> str:
    """Give the geometric mean of some ratios."""
    if not (count := np.size(ratios)):
        return "no place to compare"
    words = f"ratio {geometric_mean(ratios):#.3g}"
    if count > 1:
        words += f", the geometric mean of {count} places"
    return words


def judge_lead(ratios: ArrayLike, published: ArrayLike, unit: str = "steps") -> Judgement:
    """Judge that one cost is below another, from our ratios and those of the source.

    Our ratio must go half the way from 1 to the published one, on a logarithmic scale. So the
    source's own ratio would always pass.
    """
    ours, theirs = geometric_mean(ratios), geometric_mean(published)
    if math.isnan(ours) or not theirs < 1:
        rule = "There must be a place at which the source's times show this lead."
        return {"ours": mean_ratio_words(ratios), "rule": rule, "holds": None}
    bound = max(math.sqrt(theirs), CLEAR_RATIO)
    is_tie = bound <= ours <= 1 / bound
    return {
        "ours": mean_ratio_words(ratios),
        "rule": f"The ratio of the {unit} must be below {bound:.3g}. From there to "
        f"{1 / bound:.3g} is a tie.",
        "holds": None if is_tie else ours < bound,
    }


def _wins_losses_pvalue(leads: ArrayLike) -> tuple[int, int, float]:
    """Do a two-sided sign test, which leaves out the draws."""
    values = np.ravel(leads)
    wins, losses = int((values > 0).sum()), int((values < 0).sum())
    return wins, losses, binomtest(wins, wins + losses).pvalue if wins + losses else 1.0


def sign_test(leads: ArrayLike) -> bool | None:
    """Say whether clearly more of the leads are positive than negative; None for a tie."""
    wins, losses, pvalue = _wins_losses_pvalue(leads)
    return wins > losses if pvalue < SIGN_TEST_LEVEL else None


def judge_runs(leads: ArrayLike) -> Judgement:
    """Judge that one method beats another in a typical run, from its lead in each."""
    values = np.ravel(leads)
    wins, losses, pvalue = _wins_losses_pvalue(values)
    ours = (
        f"ahead in {wins} and behind in {losses} of {len(values)} runs (p = {pvalue:.2g}); "
        f"median lead {np.median(values):.4f}, mean lead {values.mean():.4f}"
    )
    if np.median(values) > 0 > values.mean():
        ours += f", since it loses by up to {-values.min():.2g}"
    test = f"a two-sided sign test at {SIGN_TEST_LEVEL:.0%}"
    rule = f"It must win more runs than it loses, by {test}."
    return {"ours": ours, "rule": rule, "holds": sign_test(values)}
