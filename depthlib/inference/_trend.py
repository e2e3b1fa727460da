"""How the median and the spread of each column change with some covariates.

Both are quantile regressions on linear splines: first of the column, and then of the logarithm
of its absolute residual. They need not be right for a region's mean coverage to be exact. The
better they are, the more evenly it holds over the covariates.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.scheduler import Scheduler
from depthlib._core.standardiser import Standardiser

# The splines that are tried have so many pieces. With 0, a number has no effect.
PIECES = (0, 1, 2, 4, 8, 16)
# Tuned on simulated growth from birth, and on data without any trend: a term must raise the
# log-likelihood by this much. Akaike's criterion asks for 1.
COST_OF_TERM = 1.5
# The spread is this quantile of the absolute residuals. For normal ones it has 1.7 times the
# efficiency of their median, and it lies nearer to the region's edge.
SPREAD_QUANTILE = 0.8
# Set by judgement: a fit needs this many rows for each of its terms.
ROWS_PER_TERM = 10
# Set by judgement: a row loses at most this many spreads, or a gross outlier would swamp the
# differences between the fits.
MOST_LOSS = 5
# A residual below this share of its column's spread is the rounding of 0.
NEGLIGIBLE = 1e-7

Classes = list[list[Any] | None]


def fewest_for_trend(classes: Classes) -> int:
    """Return the rows that a fit to such covariates needs."""
    return ROWS_PER_TERM * (1 + sum(1 if each is None else len(each) - 1 for each in classes))


class Trend:
    """The median and the spread of each column, as functions of coded covariates."""

    def __init__(
        self, rows: Matrix, codes: Matrix, classes: Classes, scheduler: Scheduler
    ) -> None:
        standardiser = Standardiser(rows)
        self._origin, self._unit = standardiser.origin, standardiser.scale
        self._range = codes.min(axis=0), codes.max(axis=0)
        candidates = _candidates(codes, classes)

        def fit(columns: Indices) -> np.ndarray:
            values = standardiser.sample[:, columns[0]]
            median = _best_fit(candidates, codes, values, 0.5)
            sizes = np.abs(values - median.at(codes))
            is_off = sizes > NEGLIGIBLE
            fits = np.empty((1, 2), object)
            fits[0, 0] = median
            fits[0, 1] = _best_fit(
                candidates, codes[is_off], np.log(sizes[is_off]), SPREAD_QUANTILE
            )
            return fits

        self._medians, self._log_spreads = scheduler.map(fit, np.arange(rows.shape[1]), 1).T

    def at(self, codes: Matrix) -> tuple[Matrix, Matrix]:
        """Return the medians and the spreads at each row of covariates.

        Beyond the fitted range a median goes on straight. A spread stays as it is at the end,
        since it would else grow or shrink exponentially.
        """
        medians = np.column_stack([fit.at(codes) for fit in self._medians])
        within = np.clip(codes, *self._range)
        log_spreads = np.column_stack([fit.at(within) for fit in self._log_spreads])
        return self._origin + self._unit * medians, self._unit * np.exp(log_spreads)

    def residuals(self, rows: Matrix, codes: Matrix) -> Matrix:
        """Return the standardised residuals of some rows."""
        return standardised(rows, *self.at(codes))


def standardised(rows: Matrix, medians: Matrix, spreads: Matrix) -> Matrix:
    """Return (x - median) / spread, in which the rounding of 0 is 0."""
    residuals = (rows - medians) / spreads
    return np.where(np.abs(residuals) > NEGLIGIBLE, residuals, 0)


class Splines:
    """The terms of a regression. A class shifts the splines, or has its own if `crossed`."""

    def __init__(self, codes: Matrix, classes: Classes, pieces: int, crossed: bool) -> None:
        # Growth bends most at its start, so the knots lie closer towards the ends, as
        # Chebyshev's nodes do.
        shares = np.sin(np.linspace(0, np.pi / 2, pieces + 1)) ** 2
        self._classes, self._crossed = classes, crossed
        self._knots = {
            c: np.unique(np.quantile(codes[:, c], shares, method="nearest"))
            for c, names in enumerate(classes)
            if names is None
        }

    def terms(self, codes: Matrix) -> Matrix:
        """Return a column for each term."""
        shared = [np.ones(len(codes))]
        for c, knots in self._knots.items():
            # Each term rises from 0 to 1 over one piece. The outer pieces go on for ever.
            for k in range(len(knots) - 1):
                low, high = 0 if k > 0 else -np.inf, 1 if k < len(knots) - 2 else np.inf
                rise = (codes[:, c] - knots[k]) / (knots[k + 1] - knots[k])
                shared.append(np.clip(rise, low, high))
        terms, own = list(shared), shared if self._crossed else shared[:1]
        for c, names in enumerate(self._classes):
            for code in range(1, len(names or [])):
                terms += [(codes[:, c] == code) * term for term in own]
        return np.column_stack(terms)


class Fit(NamedTuple):
    """A quantile as a function of the covariates."""

    splines: Splines
    weights: Matrix

    def at(self, codes: Matrix) -> Matrix:
        """Return its values."""
        return self.splines.terms(codes) @ self.weights


def _candidates(codes: Matrix, classes: Classes) -> list[Splines]:
    """List the splines for which the rows suffice, the simplest first."""
    if None not in classes:
        return [Splines(codes, classes, 0, False)]
    candidates = [Splines(codes, classes, pieces, False) for pieces in PIECES]
    if any(classes):
        candidates += [Splines(codes, classes, pieces, True) for pieces in PIECES[1:]]
    most_terms = len(codes) / ROWS_PER_TERM
    return [each for each in candidates if each.terms(codes[:1]).size <= most_terms]


def _best_fit(candidates: list[Splines], codes: Matrix, values: Matrix, share: float) -> Fit:
    """Choose by the likelihood of Laplace's skewed distribution, less the cost of the terms."""
    fits, costs = [], []
    for splines in candidates:
        terms = splines.terms(codes)
        fits.append(Fit(splines, quantile_regression(terms, values, share)))
        residuals = values - terms @ fits[-1].weights
        losses = np.maximum(share * residuals, (share - 1) * residuals)
        loss = np.minimum(losses, MOST_LOSS).sum() + NEGLIGIBLE * (len(values) + 1)
        costs.append(len(values) * np.log(loss) + COST_OF_TERM * terms.shape[1])
    return fits[int(np.argmin(costs))]


def quantile_regression(terms: Matrix, values: Matrix, share: float) -> Matrix:
    """Return the weights w for which terms @ w is the values' quantile of this share.

    The dual program maximises values @ s for share - 1 <= s <= share and s @ terms = 0. It has
    only one constraint for each term, and their multipliers are the weights.
    """
    from scipy.optimize import linprog  # It is slow to import.

    zeros = np.zeros(terms.shape[1])
    if not len(values):
        return zeros
    # HiGHS takes 1e20 for infinite, and a quantile does not depend on how far off a value is.
    costs = -np.clip(values, -1e9, 1e9)
    solution = linprog(
        costs, A_eq=terms.T, b_eq=zeros, bounds=(share - 1, share), options={"presolve": False}
    )
    if not solution.success:
        raise ValueError(
            f"The regression on the covariates failed: {solution.message} Leave out a "
            "covariate that the others determine, or the farthest rows."
        )
    return -np.asarray(solution.eqlin.marginals)
