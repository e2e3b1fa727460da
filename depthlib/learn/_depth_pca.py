"""Principal components from depth ranks (Mozharovskyi 2016, Section 5.1)."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.isotonic import isotonic_regression

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Matrix
from depthlib._checks.options import Seed, check_choice
from depthlib.fitted import _auto
from depthlib.fitted._depth import (
    Depth,
    DepthLike,
    as_depth,
    for_the_record,
    method_of,
    ranking_depths,
    settled,
)
from depthlib.learn._components import Components
from depthlib.learn._depth_option import DepthOptionMixin
from depthlib.learn._validation import training_rows
from depthlib.location import least_distance_point, mad

# If the mean of the rows' directions is longer than this, the centre has left most of them
# behind. Among 30 rows or more, chance alone gives a length of about 0.2.
MOST_LOPSIDED, FEWEST_TO_JUDGE = 0.6, 30


class DepthPCA(DepthOptionMixin, Components):
    r"""Robust principal components, from the directions and depths of the observations.

    Each observation is replaced by its direction from the depth-weighted mean, times the
    largest possible depth minus its own. The components are the right singular vectors of
    those rows. They withstand heavy tails. But a single gross outlier can drag that mean
    out of the data; then a RuntimeWarning names the option `center`.

    Parameters
    ----------
    n_components : int, optional
        By default the smaller of n and d.
    depth : str, callable or Depth, default "auto"
        The name of a depth (see docs/api.md), a function of (data, points) with values up to
        1, or a `Depth`. "auto" is the exact halfspace depth where that takes seconds, and else
        its approximation, or beyond 50 columns the spatial depth.
    center : {"weighted-mean", "spatial-median"}, default "weighted-mean"
        The first is the paper's choice, and the second withstands gross outliers.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of an approximate depth.
    n_threads : int, optional
        As in `halfspace_depth`.

    Attributes
    ----------
    n_components_ : int
        The number of components.
    components_ : ndarray of shape (n_components, d)
        Orthonormal rows.
    explained_variance_ : ndarray of shape (n_components,)
        The squared MAD of each component's scores, consistent for normal data, and pooled
        where it would otherwise rise.
    location_ : ndarray of shape (d,)
        The centre.
    depth_ : str, callable or Depth
        The depth that was used, never "auto". With the same `random_state` it gives this fit.

    See Also
    --------
    RobPCA : It also withstands clusters of outliers, and flags them.

    Notes
    -----
    With the rows' depths :math:`D_i`, the components are the right singular vectors of the
    rows [1]_

    .. math::
        (D_{\max} - D_i) \frac{x_i - c}{\|x_i - c\|}.

    As in Section 5.1 of [2]_, the default centre is :math:`c = \sum_i D_i x_i / \sum_i D_i`,
    and :math:`D_{\max}` is the depth's upper bound, 1/2 for the halfspace depth.

    References
    ----------
    .. [1] Majumdar, S. (2015). Robust estimation of principal components from depth-based
       multivariate rank covariance matrix. arXiv:1502.07042v2.
    .. [2] Mozharovskyi, P. (2016). Tukey depth: linear programming and applications.
       arXiv:1603.00069.

    Examples
    --------
    >>> import numpy as np
    >>> from depthlib import DepthPCA
    >>> data = np.random.default_rng(0).normal(size=(200, 2)) * [10, 1]
    >>> data[0] = 0, 1000
    >>> abs(DepthPCA(1).fit(data).components_).round(1)
    array([[1., 0.]])
    """

    def __init__(
        self,
        n_components: int | None = None,
        *,
        depth: DepthLike = "auto",
        center: str = "weighted-mean",
        random_state: Seed = 0,
        n_threads: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.depth = depth
        self.center = center
        self.random_state = random_state
        self.n_threads = n_threads

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Find the components of X. `y` is ignored."""
        depth = as_depth(self.depth)
        check_choice("center", self.center, ("weighted-mean", "spatial-median"))
        rows = training_rows(self, X)
        n, d = rows.shape
        wanted = self._wanted(min(n, d), f"n_samples = {n} with n_features = {d}")
        self._measure_roundoff(rows)
        depth = settled(depth, lambda: _auto.for_components(n, d))
        seeded = as_depth(depth, random_state=self.random_state, n_threads=self.n_threads)
        depths = ranking_depths(seeded, rows)
        if not depths.sum() > 0:
            raise ValueError("All the depths of X are zero. Choose another depth.")
        if self.center == "weighted-mean":
            location = depths @ rows / depths.sum()
        else:
            location = least_distance_point(rows).point
        offsets = rows - location
        signed_ranks = self._directions(offsets) * _ranks(depth, depths)[:, None]
        components = np.linalg.svd(signed_ranks, full_matrices=False)[2][:wanted]
        self._set(location, components, self._variances(offsets, components))
        self.depth_ = for_the_record(self.depth, depth)
        return self

    def _directions(self, offsets: Matrix) -> Matrix:
        """Return the unit vector of each offset, or zero for a row at the centre."""
        is_apart = (np.abs(offsets) > self._roundoff).any(axis=1)
        signs = offsets / np.where(is_apart, np.linalg.norm(offsets, axis=1), np.inf)[:, None]
        is_lopsided = np.linalg.norm(signs.mean(axis=0)) > MOST_LOPSIDED
        if self.center == "weighted-mean" and len(signs) >= FEWEST_TO_JUDGE and is_lopsided:
            warn(
                "Outliers have dragged the depth-weighted mean away from most rows, which "
                "distorts the components. Use center='spatial-median'."
            )
        return signs

    def _variances(self, offsets: Matrix, components: Matrix) -> Matrix:
        """Return the squared MADs of the scores, or their variances where most scores tie."""
        scores = offsets @ components.T
        spreads = mad(scores)
        mean_deviations = np.abs(scores - np.median(scores, axis=0)).mean(axis=0)
        roundoff = np.abs(components) @ self._roundoff
        is_tied = spreads <= np.maximum(roundoff, 1e-12 * mean_deviations)
        variances = np.where(is_tied, scores.var(axis=0), spreads**2)
        variances[np.sqrt(variances) <= roundoff] = 0
        return isotonic_regression(variances, increasing=False)


def _ranks(depth: Depth, depths: Matrix) -> Matrix:
    """Return the largest possible depth minus each row's, or ones if that is 0 for all."""
    top = max(method_of(depth).greatest, depths.max())
    return top - depths if depths.min() < top else np.ones(len(depths))
