"""Whether groups of curves differ, and at which times."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Matrix
from depthlib._checks.options import Seed, check_flag, check_integer, check_random_state
from depthlib._core.scheduler import Scheduler
from depthlib.depths.curves._curves import check_curves, check_queries
from depthlib.functional._contrasts import Comparison, Contrasts
from depthlib.functional._measures import check_level
from depthlib.inference._conformal import as_written
from depthlib.inference._permutations import (
    check_groups,
    flips,
    labellings,
    least_by_labels,
    warn_if_out_of_reach,
)

# One task takes about this many labels or differences.
CELLS = 2**16
# Sums of the same values in another order must tie, so scores within this share are equal.
SAME_SCORE = 1e-7
# Tuned on the grid of notebooks/inference.ipynb: the level can fail for a group whose standard
# deviation is this many times another's, if it has fewer curves than this or is this skewed.
# The skewness of a mean falls with the root of n, so n curves may have that root over the last.
WIDER, FEWEST_IF_WIDER, SKEWED, ROOT_FOR_SKEW = 1.4, 7, 0.4, 12


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupTest:
    """The result of `group_test`. Each array has a row for each contrast.

    Attributes
    ----------
    pvalue : float
        The p-value for all contrasts and times together.
    contrasts : list of (int, int)
        The pairs of groups, which are numbered from 0.
    observed : ndarray of shape (k, p)
        The mean curve of a pair's first group, minus that of its second. It is NaN at a time at
        which either has no value.
    lower, upper : ndarray of shape (k, p)
        The envelope of those differences, if the groups are alike.
    outside : ndarray of shape (k, p)
        True where a difference leaves it.
    alpha, measure
        As given.
    times : list or None
        The column names of a data frame.

    Notes
    -----
    The envelope is simultaneous over all the contrasts and times [1]_, so no time that lies
    outside needs any further adjustment.

    References
    ----------
    .. [1] Mrkvička, T., Myllymäki, M., Jílek, M. and Hahn, U. (2020). A one-way ANOVA test for
       functional data with graphical interpretation. Kybernetika 56, 432-458.

    Examples
    --------
    >>> from depthlib import functional
    >>> low, high = [[0, 1], [1, 0]], [[5, 5], [7, 5]]
    >>> functional.group_test(high, low).observed
    array([[5.5, 4.5]])
    """

    pvalue: float
    contrasts: list[tuple[int, int]]
    observed: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    outside: NDArray[np.bool_]
    alpha: float
    measure: str
    times: list[Any] | None = field(repr=False)


def group_test(
    first: ArrayLike,
    second: ArrayLike,
    *more: ArrayLike,
    alpha: float = 0.05,
    n_permutations: int = 999,
    measure: str = "erl",
    allow_nan: bool = False,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> GroupTest:
    """Test whether groups of independent curves have the same mean, and find where they do not.

    Parameters
    ----------
    first, second, *more : array-like of shape (n_i, p)
        The groups, of at least two curves each, at the same times.
    alpha : float, default 0.05
        The level of the envelope.
    n_permutations : int, default 999
        The least possible p-value is 1 / (n_permutations + 1). If the labels have no more
        permutations than that, all are taken.
    measure : {"erl", "area"}, default "erl"
        It has no effect. Both measures rest on ranks, which miss a vast difference at one of
        many times, so the test takes the largest score.
    allow_nan : bool, default False
        Whether curves may have gaps. Each mean is then that of the curves with a value.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of the permutations.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    GroupTest
        With the attributes `pvalue`, `contrasts`, `lower`, `upper` and `outside`.

    Warns
    -----
    UserWarning
        If no p-value can reach `alpha`, as for three curves against three; if curves are
        copied; or if a wider group is also skewed or very small, so that the level can fail.

    See Also
    --------
    depthlib.plot.envelope : Its picture.
    depthlib.depth_test : It also sees a difference in spread, but does not say where.

    Notes
    -----
    As in [1]_, the differences of the groups' mean curves get one envelope for all pairs and
    times. Each difference becomes the normal score of Welch's t, and the statistic is the
    largest score. It is ranked twice. Permuting the labels is exact for groups from one
    distribution, but takes a wider group for a different mean. Flipping the signs of each
    group's residuals allows for unequal spreads, but is approximate. The p-value is the larger
    of the two, and the envelope the wider.

    References
    ----------
    .. [1] Mrkvička, T., Myllymäki, M., Jílek, M. and Hahn, U. (2020). A one-way ANOVA test for
       functional data with graphical interpretation. Kybernetika 56, 432-458.

    Examples
    --------
    >>> import numpy as np
    >>> from depthlib import functional
    >>> control, treated = np.random.default_rng(0).normal(size=(2, 30, 12))
    >>> treated[:, 8:] += 2
    >>> test = functional.group_test(treated, control)
    >>> test.pvalue, np.flatnonzero(test.outside[0])
    (0.001, array([ 8,  9, 10, 11]))
    """
    alpha, fewest = check_level(alpha, measure)
    count = check_integer("n_permutations", n_permutations, least=fewest)
    rng = check_random_state(random_state)
    scheduler = Scheduler(
        n_threads, progress, "test of groups", "Pass a smaller n_permutations."
    )
    allow_nan = check_flag("allow_nan", allow_nan)
    groups = check_groups(
        [first, second, *more],
        partial(check_curves, allow_nan=allow_nan),
        partial(check_queries, allow_nan=allow_nan),
        "curve",
    )
    contrasts = Contrasts(groups)
    labels, signs = labellings(groups.codes, count, rng), flips(len(groups.codes), count, rng)
    observed = contrasts.permuted(labels[:1])
    size = max(CELLS // max(len(groups.rows), observed.differences.size), 1)

    def largest_scores(compare: Callable[[Any], Comparison], patterns: NDArray[Any]) -> Matrix:
        """Return the largest score for each pattern, with the observed one for the first."""
        others = scheduler.map(lambda some: compare(some).largest_scores(), patterns[1:], size)
        return np.r_[observed.largest_scores(), others * (1 + SAME_SCORE)]

    with scheduler.rounds():
        references = [
            largest_scores(contrasts.permuted, labels),
            largest_scores(contrasts.flipped, signs),
        ]
    pvalue = max(float(np.mean(scores >= scores[0])) for scores in references)
    critical = max(_critical_score(scores, alpha) for scores in references)
    least = least_by_labels(groups.sizes)
    if pvalue < least:  # Only rounding or the luck of the draws can have put it there.
        pvalue = least
    if pvalue > alpha:
        critical = max(critical, references[0][0] * (1 + SAME_SCORE))
    warn_if_out_of_reach(least, count, alpha)
    _warn_of_a_wider_group(groups.samples)
    differences = observed.differences[0] * contrasts.unit
    upper = observed.differences_at(critical)[0] * contrasts.unit
    return GroupTest(
        pvalue=pvalue,
        contrasts=contrasts.pairs,
        observed=differences,
        lower=-upper,
        upper=upper,
        outside=np.abs(differences) > upper,
        alpha=alpha,
        measure=measure,
        times=groups.layout.labels,
    )


def _critical_score(scores: Matrix, alpha: float) -> float:
    """Return the least score that at most the share alpha of these scores exceed."""
    return float(np.sort(scores)[-1 - math.floor(as_written(alpha) * len(scores))])


def _warn_of_a_wider_group(samples: list[Matrix]) -> None:
    """Say so if a group's mean is neither like those of the others, nor about normal."""
    spreads, skewnesses = zip(*map(_spread_and_skewness, samples), strict=True)
    for one, other in permutations(range(len(samples)), 2):
        n, is_compared = len(samples[one]), spreads[one] + spreads[other] > 0
        if n > 2 * len(samples[other]) or not is_compared.any():
            continue
        is_wider = spreads[one][is_compared] > WIDER * spreads[other][is_compared]
        is_skewed = abs(skewnesses[one]) > max(SKEWED, math.sqrt(n) / ROOT_FOR_SKEW)
        if is_wider.mean() > 0.5 and (is_skewed or n < FEWEST_IF_WIDER):
            fault = "is skewed" if is_skewed else f"has only {n} curves"
            fault = f"is wider than group {other + 1}, and {fault}"
        elif n < FEWEST_IF_WIDER and len(samples[other]) >= 2 * n:
            fault = (
                f"has only {n} curves, too few to show if it is wider than group {other + 1}"
            )
        else:
            continue
        warn(
            f"Group {one + 1} {fault}. That can give a small p-value, even if their means are "
            "equal. Add curves, or take logarithms of skewed amounts.",
            UserWarning,
        )
        return


def _spread_and_skewness(curves: Matrix) -> tuple[Matrix, float]:
    """Return the standard deviation at each time, and the mean skewness over the times."""
    halves = np.ma.masked_invalid(curves / 2)
    reach = np.ma.ptp(halves, axis=0)
    offsets = (halves - halves.min(axis=0)) / reach
    offsets -= offsets.mean(axis=0)
    spreads = offsets.std(axis=0, ddof=1)
    skewness = np.ma.filled(((offsets / offsets.std(axis=0)) ** 3).mean(), 0.0)
    return np.ma.filled(spreads * reach, 0.0), float(skewness)
