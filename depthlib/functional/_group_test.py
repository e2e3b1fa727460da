"""Whether groups of curves differ, and at which times."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Indices, Matrix
from depthlib._checks.errors import TooCostlyError, TooFewRowsError
from depthlib._checks.options import Seed, check_flag, check_integer, check_random_state
from depthlib._core.scheduler import Scheduler
from depthlib.depths.curves._curves import check_curves, check_queries
from depthlib.functional._measures import check_level, global_envelope

# The permutations times the contrasts times the times may be at most this, which takes 2 GB.
MOST_CELLS = 50_000_000
# One task permutes about this many labels.
LABELS = 2**18
# Sums of the same values in another order must tie, so the statistics keep this many decimals.
DECIMALS = 9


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
        The least possible p-value is 1 / (n_permutations + 1).
    measure : {"erl", "area"}, default "erl"
        As in `envelope_test`.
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

    See Also
    --------
    depthlib.plot.envelope : Its picture.
    depthlib.depth_test : It also sees a difference in spread, but does not say where.

    Notes
    -----
    The differences of the groups' mean curves are laid end to end, and held against those for
    permuted labels in a global envelope test [1]_. That is exact for groups of any sizes from
    one distribution. A small group with a wider spread would then seem to differ in its mean.
    So each difference is ranked in units of its own standard error, as in Welch's test, and the
    envelope is scaled back by the observed one.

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
    groups, times = _checked([first, second, *more], check_flag("allow_nan", allow_nan))
    contrasts = _Contrasts(groups)
    if (cells := len(contrasts.pairs) * groups[0].shape[1]) * count > MOST_CELLS:
        raise TooCostlyError(
            f"With so many groups and times, n_permutations can be at most "
            f"{MOST_CELLS // cells}. Lower it, or compare fewer groups or times."
        )
    differences, errors = (each[0] for each in contrasts.of(contrasts.labels[None]))

    def permuted(seeds: Indices) -> Matrix:
        labels = [np.random.default_rng(seed).permutation(contrasts.labels) for seed in seeds]
        return _studentised(*contrasts.of(np.array(labels)))

    with scheduler.rounds():
        size = max(LABELS // max(len(contrasts.labels), cells), 1)
        others = scheduler.map(permuted, rng.integers(2**62, size=count), size)
        ratios = np.vstack([_studentised(differences[None], errors[None]), others])
        pvalue, *edges = global_envelope(ratios, alpha, measure, scheduler)
    lower, upper = np.reshape(edges, (2, *differences.shape))
    observed = ratios[0].reshape(differences.shape)
    return GroupTest(
        pvalue=pvalue,
        contrasts=contrasts.pairs,
        observed=_within_rounding(observed, lower, upper, differences, errors) * contrasts.unit,
        lower=lower * errors * contrasts.unit,
        upper=upper * errors * contrasts.unit,
        outside=(observed < lower) | (observed > upper),
        alpha=alpha,
        measure=measure,
        times=times,
    )


class _Contrasts:
    """The pooled curves, in a `unit` at each time, and their differences for any labels."""

    def __init__(self, groups: list[Matrix]) -> None:
        self.pairs = list(combinations(range(len(groups)), 2))
        self.labels = np.repeat(np.arange(len(groups)), list(map(len, groups)))
        halves = np.vstack(groups) / 2
        offsets = halves - np.fmin.reduce(halves)
        reach = np.fmax.reduce(offsets)
        self.unit = np.where(reach > 0, reach, 1)
        self._has_value = 1.0 - np.isnan(offsets)
        values, counts = np.nan_to_num(offsets / self.unit), self._has_value.sum(axis=0).clip(1)
        self._values = 2 * (values - values.sum(axis=0) / counts) * self._has_value
        self._squares = self._values**2
        self._variance = self._squares.sum(axis=0) / counts

    def of(self, labels: Indices) -> tuple[Matrix, Matrix]:
        """Return the differences and their standard errors, as (labellings, pairs, times)."""
        means, variances = [], []
        for code in range(self.labels[-1] + 1):
            members = (labels == code).astype(float)
            counts = members @ self._has_value
            counts[counts == 0] = np.nan
            means.append(members @ self._values / counts)
            squares = np.maximum(members @ self._squares - counts * means[-1] ** 2, 0)
            # One further value with the variance of all curves keeps a tied group's above 0.
            variances.append((squares + self._variance) / counts**2)
        differences = np.stack([means[a] - means[b] for a, b in self.pairs], axis=1)
        errors = np.sqrt(np.stack([variances[a] + variances[b] for a, b in self.pairs], axis=1))
        return differences, errors


def _studentised(differences: Matrix, errors: Matrix) -> Matrix:
    ratios = np.nan_to_num(differences / np.where(errors > 0, errors, 1))
    return ratios.round(DECIMALS).reshape(len(ratios), -1)


def _within_rounding(
    ratios: Matrix, lower: Matrix, upper: Matrix, differences: Matrix, errors: Matrix
) -> Matrix:
    """Return the differences. One that is an edge of the envelope gets that edge's rounding."""
    return np.where((ratios == lower) | (ratios == upper), ratios * errors, differences)


def _checked(groups: list[ArrayLike], allow_nan: bool) -> tuple[list[Matrix], list[Any] | None]:
    names = ["first", "second", *(f"group {k}" for k in range(3, len(groups) + 1))]
    values, layout = check_curves(groups[0], names[0], allow_nan=allow_nan)
    samples = [values]
    for name, group in zip(names[1:], groups[1:], strict=True):
        samples.append(check_queries(group, layout, name, allow_nan))
    for name, sample in zip(names, samples, strict=True):
        if len(sample) < 2:
            raise TooFewRowsError(
                f"{name} has {len(sample)} curve(s). Give each group at least 2."
            )
    return samples, layout.labels
