"""One depth, fitted to each of several groups, for whatever compares them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from depthlib._core.columns import Mask, Matrix
from depthlib._core.errors import TooFewRowsError, naming
from depthlib.fitted._depth import Depth, FittedDepth, method_of, shared_option
from depthlib.fitted._folds import cross_fitted, deal_into_folds, fold_count
from depthlib.location import Whitening
from depthlib.spatial._pooled import PooledSpatialDepth

FEWEST_POOLED = 3  # A group must keep a pair of rows when one is held out.


class Fits(NamedTuple):
    """The fit to each group, and the coordinates of those fits if they are not the user's."""

    of_groups: list[FittedDepth]
    whitening: Whitening | None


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
        self._depth, self._codes, self._names = depth, codes, names
        method = method_of(depth)
        self._pooled = method if isinstance(method, PooledSpatialDepth) else None
        self._rows, self._whitening = rows.copy(), whitening
        if whitening is None and self._pooled is not None and self._pooled.whitens_once:
            self._whitening = self._pooled.pooled_whitening(rows)
        self._all = self._fit(np.ones(len(rows), bool))

    @property
    def is_pooled(self) -> bool:
        """Whether a row bears on the fits of the other groups too."""
        return self._pooled is not None

    def score(self, points: Matrix) -> Matrix:
        """Return the depths of points, with a column for each group."""
        return self._score(self._all, points)

    def held_out(self, n_folds: int | None = None) -> Matrix:
        """Return the depths of the fitted rows, each from fits that have not seen it."""
        if self.is_pooled:
            return self._without_folds_of_all_groups(n_folds or fold_count(len(self._rows)))
        depths = np.empty((len(self._rows), len(self._names)))
        for code, fit in enumerate(self._all.of_groups):
            is_own = self._codes == code
            with naming(f"In {self._names[code]}"):
                depths[is_own, code] = fit.held_out(n_folds=n_folds)
                if not is_own.all():
                    depths[~is_own, code] = fit.score(self._rows[~is_own])
        return depths

    def _without_folds_of_all_groups(self, n_folds: int) -> Matrix:
        sizes = np.bincount(self._codes)
        if sizes.min() < FEWEST_POOLED:
            raise TooFewRowsError(
                f"In {self._names[sizes.argmin()]}: It has {sizes.min()} sample(s), but to "
                f"hold one out this depth needs at least {FEWEST_POOLED}. Add rows."
            )

        def score_fold(is_out: Mask) -> Matrix:
            return self._score(self._fit(~is_out), self._rows[is_out])

        return cross_fitted(deal_into_folds(self._codes, n_folds), score_fold)

    def _fit(self, is_kept: Mask) -> Fits:
        rows, codes, whitening = self._rows[is_kept], self._codes[is_kept], self._whitening
        if whitening is None and self._pooled is not None:
            whitening = self._pooled.pooled_whitening(rows)
        if whitening is not None:
            rows = whitening.coordinates(rows)
        groups, fits = [rows[codes == code] for code in range(len(self._names))], []
        for name, depth, group in zip(self._names, self._depths(groups), groups, strict=True):
            with naming(f"In {name}"):
                fits.append(depth.fit(group))
        return Fits(fits, whitening)

    def _depths(self, groups: list[Matrix]) -> list[Depth]:
        """Return the depth for each group. A pooled one is spatial, in the pooled metric."""
        if self._pooled is None:
            return [self._depth] * len(groups)
        n_threads = shared_option(self._depth, "n_threads", None)
        progress = shared_option(self._depth, "progress", True)
        return [
            Depth("spatial", scatter=scatter, n_threads=n_threads, progress=progress)
            for scatter in self._pooled.pooled_scatters(groups)
        ]

    def _score(self, fits: Fits, points: Matrix) -> Matrix:
        if fits.whitening is not None:
            points = fits.whitening.coordinates(points)
        columns = []
        for name, fit in zip(self._names, fits.of_groups, strict=True):
            with naming(f"In {name}"):
                columns.append(fit.score(points))
        return np.column_stack(columns)
