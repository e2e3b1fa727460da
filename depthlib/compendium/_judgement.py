"""Judge a claim that one method beats another, or that a cost grows as a power.

There are always three outcomes. A clear lead reproduces the claim, a clear lead of the other
method differs from it, and a tie is not comparable.
"""

from __future__ import annotations

import math
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike

SIGN_TEST_LEVEL = 0.05
# A method that takes half the cost of another leads clearly, whatever the source found.
CLEAR_RATIO = 0.5
FEWEST_SIZES = 3
# A slope may be off by half the way to the next whole power.
SLOPE_TOLERANCE = 0.5


class Judgement(TypedDict):
    """Three of the keywords of `Experiment.claim`."""

    ours: str
    rule: str
    holds: bool | None


def geometric_mean(ratios: ArrayLike) -> float:
    """Return it, or NaN if there is no ratio."""
    return math.exp(np.log(ratios).mean()) if np.size(ratios) else math.nan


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
    source's own ratio would always pass. Half the cost is a lead in any case.

    Parameters
    ----------
    ratios : array-like
        The one cost divided by the other, at each place. Their geometric mean is judged.
    published : array-like
        The source's ratios at the same places.
    unit : str, default "steps"
        What the rule calls the costs.

    Returns
    -------
    dict
        The keywords `ours`, `rule` and `holds` of `Experiment.claim`. A tie has None.

    Examples
    --------
    >>> from depthlib.compendium import judge_lead
    >>> [judge_lead([ours], [0.25])["holds"] for ours in (0.3, 0.9, 4)]
    [True, None, False]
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
    from scipy.stats import binomtest  # It is slow to import.

    values = np.ravel(leads)
    wins, losses = int((values > 0).sum()), int((values < 0).sum())
    return wins, losses, binomtest(wins, wins + losses).pvalue if wins + losses else 1.0


def sign_test(leads: ArrayLike) -> bool | None:
    """Say whether clearly more of the leads are positive than negative; None for a tie."""
    wins, losses, pvalue = _wins_losses_pvalue(leads)
    return wins > losses if pvalue < SIGN_TEST_LEVEL else None


def judge_runs(leads: ArrayLike) -> Judgement:
    """Judge that one method beats another in a typical run, from its lead in each.

    Parameters
    ----------
    leads : array-like
        By how much the method is the better in each run. A sign test leaves out the zeros.

    Returns
    -------
    dict
        The keywords `ours`, `rule` and `holds` of `Experiment.claim`. A tie has None.

    Examples
    --------
    >>> from depthlib.compendium import judge_runs
    >>> judge_runs([0.1] * 9 + [-0.1])["holds"]
    True
    """
    values = np.ravel(leads)
    if not len(values) or np.isnan(values).any():
        raise ValueError("leads is empty or has a NaN. Give every run a lead.")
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


def slope(sizes: ArrayLike, costs: ArrayLike) -> float:
    """Return the power of the size that fits some costs best, by least squares of logarithms.

    Parameters
    ----------
    sizes, costs : array-like of shape (m,)
        Positive numbers.

    Returns
    -------
    float
        The power, or NaN for fewer than three different sizes.

    Examples
    --------
    >>> from depthlib.compendium import slope
    >>> round(slope([10, 20, 40], [1, 4, 16]), 6)
    2.0
    """
    if len(np.unique(sizes)) < FEWEST_SIZES:
        return math.nan
    return float(np.polyfit(np.log(sizes), np.log(costs), 1)[0])


def slope_words(found: float) -> str:
    """Put a slope, or the lack of one, in words."""
    return "fewer than three sizes" if math.isnan(found) else f"slope {found:.2f}"


def judge_growth(
    found: float, power: float, unit: str = "steps", in_seconds: float = math.nan
) -> Judgement:
    """Judge whether a slope is within 0.5 of the expected power.

    Parameters
    ----------
    found, power : float
        Our `slope`, and the source's.
    unit : str, default "steps"
        What the rule calls the costs.
    in_seconds : float, optional
        The slope of the seconds, which is only shown.

    Returns
    -------
    dict
        The keywords `ours`, `rule` and `holds` of `Experiment.claim`.

    Examples
    --------
    >>> from depthlib.compendium import judge_growth
    >>> judge_growth(2.1, 2)["holds"], judge_growth(2.1, 3)["holds"]
    (True, False)
    """
    ours = slope_words(found)
    if not math.isnan(in_seconds):
        ours += f" in {unit}, and {in_seconds:.2f} in seconds"
    return {
        "ours": ours,
        "rule": f"The slope of the {unit} must be within {SLOPE_TOLERANCE} of {power:.3g}.",
        "holds": None if math.isnan(found) else bool(abs(found - power) <= SLOPE_TOLERANCE),
    }
