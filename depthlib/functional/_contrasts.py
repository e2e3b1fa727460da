"""Welch's t for each pair of groups and each time, under permutations and under flips."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib.inference._permutations import Groups, Labels, Signs

# No variance is below this, in the square of a time's range, so that every score is finite.
LEAST_VARIANCE = 1e-15


class Moments(NamedTuple):
    """A group's number of values, mean and sum of squared residuals, as (patterns, times)."""

    counts: Matrix
    means: Matrix
    squares: Matrix


class Comparison(NamedTuple):
    """Differences of means, with their standard errors and degrees of freedom f.

    Each is (patterns, pairs, times). The normal score z of Student's t has about
    z^2 = (f - 1/2) log(1 + t^2 / f). It makes times with few and with many values comparable.
    """

    differences: Matrix
    errors: Matrix
    freedoms: Matrix

    def largest_scores(self) -> Matrix:
        """Return the largest absolute score of each pattern."""
        t, f = self.differences / self.errors, self.freedoms
        squares = np.nan_to_num((f - 0.5) * np.log1p(t**2 / f))
        return np.sqrt(squares.max(axis=(1, 2)))

    def differences_at(self, score: float) -> Matrix:
        """Return the differences that would have this score."""
        f = self.freedoms
        return self.errors * np.sqrt(f * np.expm1(np.minimum(score**2 / (f - 0.5), 100)))


class Contrasts:
    """The pooled curves, in a `unit` at each time."""

    def __init__(self, groups: Groups) -> None:
        self._codes, self._n_groups = groups.codes, len(groups.sizes)
        self.pairs = list(combinations(range(self._n_groups), 2))
        halves = groups.rows / 2
        offsets = halves - np.fmin.reduce(halves)
        reach = np.fmax.reduce(offsets)
        self.unit = np.where(reach > 0, reach, 1)
        values = 2 * (offsets / self.unit)
        self._has_value = 1.0 - np.isnan(values)
        self._values = np.nan_to_num(values)
        self._squares = self._values**2
        # Rounding to a step has the variance step^2 / 12, which a tied group therefore keeps.
        gaps = np.diff(np.sort(values, axis=0), axis=0)
        steps = np.where(gaps > 1e-12, gaps, 2).min(axis=0)
        self._least_variance = np.maximum(steps**2 / 12, LEAST_VARIANCE)
        self._residuals = np.zeros_like(values)
        for code in range(self._n_groups):
            is_member = self._codes == code
            counts, means, _ = self._moments_of(is_member[None])
            # Residuals are smaller than errors, by the root of (n - 1) / n.
            growth = np.sqrt(counts / np.maximum(counts - 1, 1))
            self._residuals[is_member] = np.nan_to_num((values[is_member] - means) * growth)

    def permuted(self, labels: Labels) -> Comparison:
        """Compare the groups that each row of labels makes."""
        return self._compare([self._moments_of(labels == c) for c in range(self._n_groups)])

    def flipped(self, signs: Signs) -> Comparison:
        """Compare the groups' residuals from their own means, after each row of signs."""
        moments = []
        for code in range(self._n_groups):
            is_member = self._codes == code
            residuals, counts = (
                self._residuals[is_member],
                self._has_value[is_member].sum(axis=0),
            )
            sums = signs[:, is_member] @ residuals
            moments.append(_moments(counts, sums, (residuals**2).sum(axis=0)))
        return self._compare(moments)

    def _moments_of(self, is_member: np.ndarray) -> Moments:
        members = is_member.astype(float)
        return _moments(
            members @ self._has_value, members @ self._values, members @ self._squares
        )

    def _compare(self, moments: list[Moments]) -> Comparison:
        of_pairs = [self._welch(moments[a], moments[b]) for a, b in self.pairs]
        return Comparison(*(np.stack(each, axis=1) for each in zip(*of_pairs, strict=True)))

    def _welch(self, one: Moments, other: Moments) -> tuple[Matrix, Matrix, Matrix]:
        """Return the difference, its standard error and Satterthwaite's degrees of freedom."""
        pooled = (one.squares + other.squares) / np.maximum(one.counts + other.counts - 2, 1)
        pooled = np.maximum(pooled, self._least_variance)
        # Each group gets one further value with the pooled variance. Among many times, a small
        # group's own variance would else be near 0 at some, by chance or by ties.
        variances = [(each.squares + pooled) / each.counts**2 for each in (one, other)]
        freedoms = [np.maximum(each.counts - 1, 1) for each in (one, other)]
        total = variances[0] + variances[1]
        freedom = total**2 / (variances[0] ** 2 / freedoms[0] + variances[1] ** 2 / freedoms[1])
        return one.means - other.means, np.sqrt(total), freedom


def _moments(counts: Matrix, sums: Matrix, sums_of_squares: Matrix) -> Moments:
    counts = np.where(counts > 0, counts, np.nan)
    return Moments(counts, sums / counts, np.maximum(sums_of_squares - sums**2 / counts, 0))
