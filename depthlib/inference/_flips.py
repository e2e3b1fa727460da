"""The depth of a centre among the rows, and among the rows with their signs flipped."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Indices, Matrix
from depthlib._checks.errors import TooCostlyError
from depthlib._core.columns import unit_rows
from depthlib._core.jobs import roundoff_ratio
from depthlib._core.scheduler import Scheduler
from depthlib.location._signs import balance_signs

# A cosine within this of 0 is a right angle, and a relative singular value below it is 0.
NEGLIGIBLE = 1e-9
# An offset below this share of its column's large ones is the rounding of a subtraction.
RESIDUE = 1e-11
# Tyler's iteration takes under 100 steps, unless its scatter is about to be singular.
MOST_STEPS = 300
# Measured: with fewer rows than this for each dimension, Tyler's scatter about the centre takes
# up even a vast shift, and the test has hardly any power.
ROWS_PER_DIMENSION = 3
# The rows times the flips may be at most this, which takes 1 GB.
MOST_SIGNS = 250_000_000
# The cosines of one task are about this many.
CELLS = 2**22


class Verdict(NamedTuple):
    """The depth of a centre, its p-value, and the name of that depth."""

    statistic: float
    pvalue: float
    depth: str


class Flips:
    """Some rows, with random patterns of signs that serve for every centre.

    The first pattern flips nothing.
    """

    def __init__(self, rows: Matrix, count: int, rng: np.random.Generator) -> None:
        if count * len(rows) > MOST_SIGNS:
            raise TooCostlyError(
                f"n_permutations can be at most {MOST_SIGNS // len(rows)} for {len(rows)} rows."
            )
        self._rows = rows.copy()
        self._signs = 1 - 2 * rng.integers(2, size=(len(rows), count + 1), dtype=np.int8)
        self._signs[:, 0] = 1

    def test(self, centre: Matrix, scheduler: Scheduler) -> Verdict:
        """Rank the depth of a centre among its depths after each flip."""
        units, name = _directions(self._rows, centre)
        signs, n = self._signs.astype(np.float32), len(units)

        def count_acute(rows: Indices) -> Matrix:
            # A flip turns the angle of a pair from acute to obtuse if its two signs differ.
            # These sums of small integers are exact in single precision.
            cosines = units[rows] @ units.T
            kinds = np.sign(cosines, dtype=np.float32) * (np.abs(cosines) > NEGLIGIBLE)
            kinds[np.arange(len(rows)), rows] = 0
            surplus = np.sum(signs[rows] * (kinds @ signs), axis=0, dtype=float)
            return np.asarray((np.count_nonzero(kinds) + surplus)[None] / 2)

        acute = scheduler.map(count_acute, np.arange(n), max(CELLS // n, 128)).sum(axis=0)
        depth = 1 - acute[0] / (n * (n - 1))
        return Verdict(float(depth), float(np.mean(acute >= acute[0])), name)


def _directions(rows: Matrix, centre: Matrix) -> tuple[Matrix, str]:
    """Return the rows' unit vectors from the centre, in a metric that no flip changes.

    The metric is that of Tyler's scatter. Where that does not exist, it only scales the
    columns. A row at the centre has the zero vector.
    """
    offsets = rows / 2 - centre / 2
    offsets[np.abs(offsets) <= roundoff_ratio(1) * np.abs(centre)] = 0
    # A difference that should be 0 keeps the rounding of its two terms.
    offsets[np.abs(offsets) <= RESIDUE * np.quantile(np.abs(offsets), 0.9, axis=0)] = 0
    offsets = offsets[:, offsets.any(axis=0)]
    if not offsets.size:
        return offsets, "elliptical"
    sizes = np.sort(np.abs(offsets), axis=0)
    middles = len(sizes) - 1 - np.count_nonzero(sizes, axis=0) // 2
    with np.errstate(over="ignore"):
        scaled = np.clip(offsets / sizes[middles, np.arange(len(middles))], -1e100, 1e100)
    units = unit_rows(scaled)
    is_apart = units.any(axis=1)
    _, spreads, axes = np.linalg.svd(units, full_matrices=False)
    is_spanned = spreads > NEGLIGIBLE * spreads[0]
    spanned, rank = units @ axes[is_spanned].T, int(is_spanned.sum())
    if is_apart.sum() >= ROWS_PER_DIMENSION * rank:
        white = spanned / spreads[is_spanned]
        shape = balance_signs(white[is_apart], np.zeros(rank), 0, MOST_STEPS, move=False)
        if shape.converged and not shape.collapsed:
            return unit_rows(white @ shape.whiten), "elliptical"
    return spanned, "spherical"
