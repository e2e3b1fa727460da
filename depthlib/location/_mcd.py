"""The minimum covariance determinant, by FAST-MCD (Rousseeuw and Van Driessen 1999).

scikit-learn's `MinCovDet` changed its scale in version 1.8, and starts from random halves
of the data, which a cluster of outliers defeats. This starts from d + 1 points.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy.special import chdtr, chdtri

from depthlib._checks.arrays import Indices, Mask, Matrix
from depthlib._checks.errors import SingularScatterError
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib.location._concentration import ConcentrationJob
from depthlib.location._covariance import column_means, covariance_shape, principal_axes
from depthlib.location._small_samples import small_sample_factors
from depthlib.location._whitening import Shape
from depthlib.location._windows import reweighted_windows

# These sizes are the paper's, or near them: 500 starts, of which the best 10 go on.
STARTS = 500
FINALISTS = 10
# With more rows than this, the starts are searched in a random sample.
MOST_ROWS = 1000
# With more rows than this, the starts are shared among five samples of 300 rows.
MANY_ROWS = 5000
GROUPS, GROUP_ROWS = 5, 300
SAME_LOG_DETERMINANT = 1e-9
# The reweighting keeps this share of normal data, as in the paper.
KEPT = 0.975


@lru_cache(maxsize=1024)
def consistency(share: float, d: int) -> float:
    """Return the factor that restores the covariance of the central share of normal data."""
    return 1.0 if share >= 1 else float(share / chdtr(d + 2, chdtri(d, 1 - share)))


def kept_consistency(kept: int, n: int, d: int) -> float:
    """Return that factor for the rows that the reweighting keeps.

    In a small sample their share varies much, and the fewer they are, the tighter. But a share
    below what normal data gives is due to outliers, which must not inflate the scatter.
    """
    return consistency(max(kept / n, KEPT - 3 * (d + 1) / n, 0.5), d)


def support_size(n: int, d: int, fraction: float) -> int:
    """Return h as robustbase does: from (n + d + 1) // 2 at a fraction of 0.5, to n at 1."""
    fewest = (n + d + 1) // 2
    return min(math.floor(2 * fewest - n + 2 * (n - fewest) * fraction + 1e-9), n)


def concentrate(
    rows: Matrix, subsets: Mask, h: int, most_steps: int, scheduler: Scheduler
) -> Mask:
    """Take concentration steps from each subset; return the results, the tightest first."""
    job = ConcentrationJob(rows, subsets, h, most_steps)
    scheduler.run(job)
    order = np.argsort(job.log_determinants, kind="stable")
    # Rounding must not choose among equal determinants, so the earlier start wins.
    sizes = job.log_determinants[order]
    levels = np.cumsum(np.diff(sizes, prepend=sizes[0]) > SAME_LOG_DETERMINANT)
    return job.members[order[np.lexsort((order, levels))]]


def elemental_subsets(n: int, d: int, count: int, rng: np.random.Generator) -> Mask:
    """Draw subsets of d + 1 of n rows, by Floyd's algorithm."""
    subsets, each = np.zeros((count, n), bool), np.arange(count)
    for top in range(max(n - d - 1, 0), n):
        drawn = rng.integers(top + 1, size=count)
        subsets[each, np.where(subsets[each, drawn], top, drawn)] = True
    return subsets


def fast_mcd(
    rows: Matrix,
    h: int,
    rng: np.random.Generator,
    scheduler: Scheduler,
    start: Mask | None = None,
) -> Mask:
    """Return the h rows with the least covariance determinant that the search finds.

    The bulk of `rows` must have a spread of about 1. `start` joins the finalists.
    """
    n, d = rows.shape
    order = rng.permutation(n)

    def best_in(part: Indices, starts: Mask | None, count: int = STARTS) -> Mask:
        """Return the finalists on a part of the rows, from these starts or random ones."""
        size, kept = len(part), np.zeros((FINALISTS, n), bool)
        starts = elemental_subsets(size, d, count, rng) if starts is None else starts[:, part]
        found = concentrate(rows[part], starts, max(h * size // n, d + 1), 3, scheduler)
        kept[:, part] = found[:FINALISTS]
        return kept

    with scheduler.rounds():
        if n > MANY_ROWS and 20 * d <= GROUP_ROWS:  # the paper's nested samples
            merged = order[: GROUPS * GROUP_ROWS]
            groups = [
                best_in(part, None, STARTS // GROUPS) for part in np.split(merged, GROUPS)
            ]
            finalists = best_in(merged, np.vstack(groups))
        else:
            finalists = best_in(order[: max(MOST_ROWS, 10 * d)], None)
        if start is not None:
            finalists = np.vstack([finalists, start])
        if n > MANY_ROWS:  # as in the paper, only the best after two steps on all rows goes on
            finalists = concentrate(rows, finalists, h, 2, scheduler)[:1]
        best: Mask = concentrate(rows, finalists, h, 100, scheduler)[0]
    return best


def is_flat(rows: Matrix, roundoff: Matrix) -> bool:
    """Say whether rows lie on a hyperplane, given the roundoff of each column."""
    widths, axes = principal_axes(rows - column_means(rows))
    explained = np.sqrt(len(rows)) * np.abs(axes[-1]) @ roundoff
    return bool(widths[-1] <= max(explained, 1e-11 * max(widths[0], np.abs(rows).max())))


def not_outlying(rows: Matrix, subset: Mask, factor: float) -> Mask:
    """Say which rows are within the KEPT quantile of a subset's scatter, times `factor`."""
    d = rows.shape[1]
    raw = covariance_shape(rows[subset])
    squares = np.square((rows - raw.centre) @ raw.whiten) @ np.ones(d)
    members = squares <= chdtri(d, 1 - KEPT) * consistency(subset.mean(), d) * factor
    if members.sum() <= d:  # So few rows would have no covariance.
        members |= subset
    return np.asarray(members)


def reweight(rows: Matrix, subset: Mask, roundoff: Matrix) -> tuple[Mask, float] | None:
    """Return the rows of the reweighted MCD, and the factor for their covariance.

    Return None if they, or the subset, lie on a hyperplane but for the columns' `roundoff`.
    """
    n, d = rows.shape
    if is_flat(rows[subset], roundoff):
        return None
    raw_factor, final_factor = small_sample_factors(n, d, int(subset.sum()))
    members = not_outlying(rows, subset, raw_factor)
    if is_flat(rows[members], roundoff):
        return None
    return members, kept_consistency(int(members.sum()), n, d) * final_factor


def univariate_mcd(values: Matrix, h: int) -> tuple[Matrix, Matrix]:
    """Return the reweighted MCD location and scale of each row, which this reorders."""
    n = values.shape[1]
    raw_factor, final_factor = small_sample_factors(n, 1, h)
    reach = chdtri(1, 1 - KEPT) * consistency(h / n, 1) * raw_factor * h / max(h - 1, 1)
    location, variance, kept = reweighted_windows(values, h, float(reach))
    factors = np.array([kept_consistency(count, n, 1) for count in kept.tolist()])
    return location, np.sqrt(variance * factors * final_factor)


def mcd_shape(
    span: AffineSpan, fraction: float, rng: np.random.Generator, scheduler: Scheduler
) -> Shape:
    """Return the reweighted MCD in the coordinates of a span."""
    rows = span.coordinates
    subset = fast_mcd(rows, support_size(len(rows), span.dimension, fraction), rng, scheduler)
    reweighted = reweight(rows, subset, span.roundoff @ np.abs(span.forward))
    if reweighted is None:
        raise SingularScatterError(
            "The MCD scatter is singular, as about half the rows of data or more lie on "
            "one hyperplane. Leave out a column that is mostly one value or a total of "
            "others, raise support_fraction, or use method='moments'."
        )
    members, factor = reweighted
    shape = covariance_shape(rows[members])
    return shape._replace(whiten=shape.whiten / np.sqrt(factor))
