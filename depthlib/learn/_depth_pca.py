"""Principal components from depth ranks (Mozharovskyi 2016, Section 5.1)."""

from __future__ import annotations

from statistics import NormalDist
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.isotonic import isotonic_regression

from depthlib._core.alerts import warn
from depthlib._core.options import Seed, check_choice
from depthlib._depths import DEPTHS, Depth, check_depth_name, compute_depth, exact_is_quick
from depthlib.learn._components import Components
from depthlib.learn._validation import training_rows
from depthlib.location._signs import spatial_median

MAD_OF_NORMAL = NormalDist().inv_cdf(0.75)
MOST_FOR_AFFINE = 50  # columns; beyond, affine directions are slow and say little


class DepthPCA(Components):
    r"""Robust principal components, from the directions and depths of the observations.

    Each observation is replaced by its direction from the depth-weighted mean, times the
    largest possible depth minus its own. The components are the right singular vectors of
    those rows. They withstand heavy tails. But a single gross outlier can drag that mean
    out of the data; then a RuntimeWarning names the option `center`.

    Parameters
    ----------
    n_components : int, optional
        By default the smaller of n and d.
    depth : str or callable, default "auto"
        The name of a depth (see docs/api.md), or a function of (data, points) with values
        up to 1. "auto" is the exact halfspace depth where that takes seconds, and else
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
    depth_ : str or callable
        The depth that was used.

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
        depth: str | Depth = "auto",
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
        check_depth_name(self.depth)
        check_choice("center", self.center, ("weighted-mean", "spatial-median"))
        rows = training_rows(self, X)
        n, d = rows.shape
        wanted = self._wanted(min(n, d), f"n_samples = {n} with n_features = {d}")
        self._measure_roundoff(rows)
        depth = self.depth
        if depth == "auto":
            approximation = "approximate-halfspace" if d <= MOST_FOR_AFFINE else "spatial"
            depth = "halfspace" if exact_is_quick(n, d) else approximation
        depths = compute_depth(
            depth, rows, rows, random_state=self.random_state, n_threads=self.n_threads
        )
        if not depths.sum() > 0:
            raise ValueError("All the depths of X are zero. Choose another depth.")
        by_mean = self.center == "weighted-mean"
        location = depths @ rows / depths.sum() if by_mean else spatial_median(rows)
        offsets = rows - location
        lengths = np.linalg.norm(offsets, axis=1)
        apart = (np.abs(offsets) > self._roundoff).any(axis=1)
        signs = offsets / np.where(apart, lengths, np.inf)[:, None]
        if by_mean and n >= 30 and np.linalg.norm(signs.mean(axis=0)) > 0.6:
            warn(
                "Outliers have dragged the depth-weighted mean away from most rows, which "
                "distorts the components. Use center='spatial-median'."
            )
        top = max(DEPTHS[depth].greatest if isinstance(depth, str) else 1, depths.max())
        ranks = top - depths if depths.min() < top else 1
        signed = signs * np.reshape(ranks, (-1, 1))
        components = np.linalg.svd(signed, full_matrices=False)[2][:wanted]
        deviations = np.abs((scores := offsets @ components.T) - np.median(scores, axis=0))
        spreads = np.median(deviations, axis=0) / MAD_OF_NORMAL
        roundoff = np.abs(components) @ self._roundoff
        tied = spreads <= np.maximum(roundoff, 1e-12 * deviations.mean(axis=0))
        variances = np.where(tied, scores.var(axis=0), spreads**2)
        variances *= np.sqrt(variances) > roundoff
        self._set(location, components, isotonic_regression(variances, increasing=False))
        self.depth_ = depth
        return self
