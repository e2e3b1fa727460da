"""One depth, fitted to each of several groups, for whatever compares them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Mask, Matrix
from depthlib._checks.errors import TooFewRowsError, naming
from depthlib._core.scheduler import Scheduler
from depthlib.depths._method import PooledFit
from depthlib.fitted._depth import Depth, FittedDepth, method_of, scheduler_for
from depthlib.fitted._folds import cross_fitted, deal_into_folds, fold_count
from depthlib.location import Whitening, has_false_copies

FEWEST_POOLED = 3  # A group must keep a pair of rows when one is held out.


class GroupFits:
    """The fits of a depth to the groups of some rows.

    A *pooled* depth takes its metric from all the groups together, so that the depths in a
    small group are on the same footing as those in a large one.

    Parameters
    ----------
    codes : ndarray of shape (n,)
        The group of each row, from 0.
    names : list of str
        What an error calls each group, such as "class 'setosa'".
    whitening : Whitening, optional
        The coordinates in which to fit, where they are not those of the depth itself.
    """

    def __init__(
        self,
        depth: Depth,
        rows: Matrix,
        codes: NDArray[Any],
        names: list[str],
        whitening: Whitening | None = None,
    ) -> None:
        self._depth, self._method, self._whitening = depth, method_of(depth), whitening
        self._rows, self._codes, self._names = self._coordinates(rows).copy(), codes, names
        self._pooled = self._method.fit_groups(self._rows, codes, names, self._scheduler())
        self._separate: list[FittedDepth] = []
        if self._pooled is None:
            for code, name in enumerate(names):
                with naming(f"In {name}"):
                    self._separate.append(depth.fit(self._rows[codes == code]))

    @property
    def is_pooled(self) -> bool:
        """Whether a row bears on the fits of the other groups too."""
        return self._pooled is not None

    def score(self, points: Matrix) -> Matrix:
        """Return the depths of points, with a column for each group."""
        points = self._coordinates(points)
        if self._pooled is not None:
            return self._pooled.score(points, self._scheduler())
        columns = []
        for name, fit in zip(self._names, self._separate, strict=True):
            with naming(f"In {name}"):
                columns.append(fit.score(points))
        return np.column_stack(columns)

    def held_out(self, n_folds: int | None = None) -> Matrix:
        """Return the depths of the fitted rows, each from fits that have not seen it.

        Copies that arose by chance stay in. A row meets such copies in the other groups, so
        without them it would seem to fit its own the least.
        """
        with_copies = has_false_copies(self._rows)
        if self._pooled is not None:
            # Each fold must take from all groups of one size. A row that met two of its own and
            # three of another would be deeper in that, and wide noise would part into clusters.
            largest = int(np.bincount(self._codes).max())
            n_folds = min(n_folds or fold_count(largest), largest)
            return self._held_out_of_all(self._pooled, n_folds, with_copies)
        depths = np.empty((len(self._rows), len(self._names)))
        for code, fit in enumerate(self._separate):
            is_own = self._codes == code
            with naming(f"In {self._names[code]}"):
                depths[is_own, code] = fit._held_out(n_folds, with_copies)
                if not is_own.all():
                    depths[~is_own, code] = fit.score(self._rows[~is_own])
        return depths

    def _held_out_of_all(self, fit: PooledFit, n_folds: int, with_copies: bool) -> Matrix:
        sizes, scheduler = np.bincount(self._codes), self._scheduler()
        if sizes.min() < FEWEST_POOLED:
            raise TooFewRowsError(
                f"In {self._names[sizes.argmin()]}: It has {sizes.min()} sample(s), but to "
                f"hold one out this depth needs at least {FEWEST_POOLED}. Add rows."
            )

        folds = deal_into_folds(
            self._rows, self._codes, n_folds, FEWEST_POOLED - 1, with_copies
        )

        def score_fold(is_out: Mask) -> Matrix:
            return fit.without(is_out, scheduler).score(self._rows[is_out], scheduler)

        with scheduler.rounds():
            return cross_fitted(folds, score_fold)

    def _coordinates(self, points: Matrix) -> Matrix:
        return points if self._whitening is None else self._whitening.coordinates(points)

    def _scheduler(self) -> Scheduler:
        return scheduler_for(self._depth, self._method)
