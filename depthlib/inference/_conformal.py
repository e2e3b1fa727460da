"""Rank a new row among held-out ones. That needs exchangeable rows, and nothing else."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from scipy.special import bdtr

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Indices, Matrix
from depthlib._checks.errors import TooFewRowsError
from depthlib._checks.options import check_number, draw_seed
from depthlib.location import CappedScales

# This many rows at least are kept to fit whatever scores the others.
FEWEST_FITTED = 10


def check_share(name: str, share: object) -> float:
    """Return an option that lies strictly between 0 and 1."""
    checked = check_number(name, share, above=0, most=1)
    if checked == 1:
        raise ValueError(f"{name} must be below 1, such as 0.95. No sample can promise more.")
    return checked


def as_written(share: float) -> Fraction:
    """Return the simple fraction that a float stands for, so that 20 times 0.95 is 19."""
    return Fraction(share).limit_denominator(10**12)


def fewest_held_out(coverage: float, confidence: float | None) -> int:
    """Return the least m for which the range of all m rows has this coverage."""
    if confidence is None:
        return math.ceil(as_written(coverage) / (1 - as_written(coverage)))
    return max(math.ceil(math.log1p(-confidence) / math.log(coverage) - 1e-9), 1)


def covering_rank(m: int, coverage: float, confidence: float | None) -> int:
    """Return the k for which the region of the k deepest of m rows has this coverage."""
    if confidence is None:
        return math.ceil((m + 1) * as_written(coverage))
    return int(np.count_nonzero(bdtr(np.arange(m - 1), m, coverage) < confidence)) + 1


def held_out_count(
    n: int, fewest_fitted: int, coverage: float, confidence: float | None, noun: str
) -> int:
    """Return how many of n rows to hold out: about half, or more if the coverage needs it."""
    least, fewest_fitted = (
        fewest_held_out(coverage, confidence),
        max(fewest_fitted, FEWEST_FITTED),
    )
    if n < least + fewest_fitted:
        promise = f"A coverage of {coverage:g}"
        if confidence is not None:
            promise += f" with a confidence of {confidence:g}"
        raise TooFewRowsError(
            f"{promise} needs at least {least + fewest_fitted} {noun}: {least} to set the "
            f"cutoff, and {fewest_fitted} to fit. There are {n}. Add {noun}, or promise less."
        )
    count = n // 2
    if confidence is None:
        # The mean coverage is k / (m + 1). Of the counts near half, take the one for which that
        # exceeds the promise least.
        near_half = range(max(count - min(n // 10, 50), 1), count + min(n // 10, 50) + 1)
        count = min(
            near_half,
            key=lambda m: (covering_rank(m, coverage, None) / (m + 1), abs(2 * m - n)),
        )
    count = min(max(count, least), n - fewest_fitted)
    if covering_rank(count, coverage, confidence) == count:
        warn(
            f"With only {n} {noun}, the farthest of {count} held-out ones sets the limits. The "
            f"coverage holds, but one odd value can widen them greatly. Add {noun}, or "
            "promise less.",
            UserWarning,
        )
    return count


def shuffled(rows: Matrix, rng: np.random.Generator) -> Indices:
    """Return a random order of the rows, which does not depend on the order that they came in.

    With a fixed seed alone, sorted tables of one size would all hold out the same ranks, and
    their coverage would be off in the same way. So the seed is joined by the late digits of a
    mean of the rows, which say nothing of any one row, and do not depend on the units.
    """
    sizes = np.arcsinh(CappedScales(rows).coordinates(rows)) ** 2
    digits = int(1e7 * sizes.mean())
    return np.random.default_rng([draw_seed(rng), digits]).permutation(np.lexsort(rows.T))


def rank_pvalues(ascending: Matrix, depths: Matrix) -> Matrix:
    """Return (1 + the number of held-out rows that are no deeper) / (m + 1)."""
    return (1 + np.searchsorted(ascending, depths, "right")) / (len(ascending) + 1)


def check_cutoff(ascending: Matrix, cutoff: float, subject: str) -> None:
    """Refuse a cutoff at the depth 0, which every point reaches."""
    if cutoff == 0 and ascending[0] == 0:
        raise ValueError(
            f"{np.count_nonzero(ascending == 0)} of the {len(ascending)} held-out rows have "
            f"the depth 0, as points outside the hull do, so {subject}. Choose a depth that "
            "ranks there, such as 'neighborhood', 'approximate-projection' or 'mahalanobis'."
        )
