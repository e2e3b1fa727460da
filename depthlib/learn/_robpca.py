"""ROBPCA, by Hubert, Rousseeuw and Vanden Branden (2005)."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from depthlib._checks.arrays import Mask, Matrix
from depthlib._checks.options import Seed, check_integer, check_number, check_random_state
from depthlib._core.columns import row_lengths
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib.depths.projection._jobs import OutlyingnessJob
from depthlib.learn._components import ROUNDOFFS, Components
from depthlib.learn._validation import training_rows
from depthlib.location._covariance import column_means, principal_axes
from depthlib.location._mcd import (
    KEPT,
    fast_mcd,
    reweight,
    univariate_mcd,
)

# Unasked, at most this many components are chosen.
MOST_COMPONENTS = 10
EXPLAINED = 0.9
# No chosen component has less than this share of the first one's variance.
FAINTEST = 1e-3
# With this factor, rounding cannot part distances that tie with a cutoff.
SLACK = 1 + 1e-9


class RobPCA(Components):
    r"""Robust principal components by projection pursuit and the MCD.

    The least outlying rows give a first subspace, and all rows near that give a second.
    The components are those of the reweighted MCD scatter within it. There may be more
    columns than rows.

    Parameters
    ----------
    n_components : int, optional
        By default enough for 90% of the robust variance, but at most 10, and none with
        under 1/1000 of the first's.
    alpha : float, default 0.75
        The share of the rows taken to be clean, from 0.5 to 1. It is raised to
        (n + k + 1) / 2 rows, where k is `n_components` or, without it, up to 10.
    n_directions : int, default 250
        Directions through two rows, for the outlyingness.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of the directions and of the MCD.
    n_threads : int, optional
        As in `halfspace_depth`.

    Attributes
    ----------
    n_components_ : int
        The number of components.
    components_ : ndarray of shape (n_components, d)
        Orthonormal rows.
    explained_variance_ : ndarray of shape (n_components,)
        The robust variances along them, consistent for normal data.
    location_ : ndarray of shape (d,)
        The robust centre.
    score_cutoff_, orthogonal_cutoff_ : float
        Clean data exceeds each with probability about 0.025 if n is far above d. With
        fewer rows it does so more often, and new rows more than those of the fit.

    See Also
    --------
    DepthPCA : Components from depth ranks.

    Notes
    -----
    This is ROBPCA [1]_. Let :math:`m` and :math:`s` be the univariate MCD location and scale.
    The outlyingness of a row :math:`x_i`, over directions :math:`u` through two rows, is

    .. math::
        \max_u \frac{|u'x_i - m(u'X)|}{s(u'X)}.

    The MCD of the scores is sought as in [2]_. A point is an outlier if its score distance,
    within the subspace, or its orthogonal distance from it exceeds the cutoff.

    References
    ----------
    .. [1] Hubert, M., Rousseeuw, P. J. and Vanden Branden, K. (2005). ROBPCA: a new approach to
       robust principal component analysis. Technometrics 47, 64-79.
    .. [2] Rousseeuw, P. J. and Van Driessen, K. (1999). A fast algorithm for the minimum
       covariance determinant estimator. Technometrics 41, 212-223.

    Examples
    --------
    >>> import numpy as np
    >>> from depthlib import RobPCA
    >>> data = np.random.default_rng(0).normal(size=(200, 2)) * [10, 1]
    >>> data[0] = 0, 1000
    >>> fit = RobPCA(1).fit(data)
    >>> int(fit.orthogonal_distances(data).argmax())
    0
    """

    def __init__(
        self,
        n_components: int | None = None,
        *,
        alpha: float = 0.75,
        n_directions: int = 250,
        random_state: Seed = 0,
        n_threads: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.alpha = alpha
        self.n_directions = n_directions
        self.random_state = random_state
        self.n_threads = n_threads

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Find the components of X. `y` is ignored."""
        if check_number("alpha", self.alpha, above=0, most=1) < 0.5:
            raise ValueError(f"alpha must be from 0.5 to 1, but is {self.alpha}.")
        n_directions = check_integer("n_directions", self.n_directions, least=1)
        rng = check_random_state(self.random_state)
        scheduler = Scheduler(self.n_threads, False, "robust components", None)
        data = training_rows(self, X)
        origin = self._measure_roundoff(data).origin
        n, d = data.shape

        # Stage 1: the span of the data, and in it the h least outlying rows.
        offsets = data - origin
        lengths = row_lengths(offsets)[:, None]
        usual = np.median(lengths[lengths > np.linalg.norm(self._roundoff) / ROUNDOFFS**2])
        basis = self._principal(offsets * (usual / np.maximum(lengths, usual)))[1]
        wanted = self._wanted(len(basis), f"the rank of X, with n_features = {d},")
        most = wanted or min(MOST_COMPONENTS, len(basis))
        h = min(max(math.ceil(self.alpha * n), (n + most + 1) // 2, n // 2 + 1), n)
        clean = _least(self._outlyingness(offsets, h, n_directions, rng, scheduler), h)

        # Stage 2: their subspace, then that of all the rows near it.
        centre = column_means(offsets[clean])
        variances, axes = self._principal(offsets[clean] - centre)
        k = wanted or _choose_count(variances)
        if len(axes) < max(k, 1):
            raise _too_flat(len(axes))
        if k < len(basis):
            distances = self._distances_from(offsets - centre, axes[:k], variances[:k])
            reach = max(_orthogonal_cutoff(distances, h), np.sort(distances)[h - 1] * SLACK)
            centre = column_means(offsets[distances <= reach])
            axes = self._principal(offsets[distances <= reach] - centre)[1]

        # Stage 3: the MCD of the scores. An unasked k falls until that is regular.
        counts = [wanted] if wanted else range(min(k, len(axes)), 0, -1)
        for k in counts:
            if len(axes) < k:
                raise _too_flat(len(axes))
            standardise = axes[:k].T / np.sqrt(variances[:k])
            standard = (offsets - centre) @ standardise
            subset = fast_mcd(standard, h, rng, scheduler, clean)
            if reweighted := reweight(standard, subset, self._roundoff @ np.abs(standardise)):
                break
        else:
            raise _too_flat(k - 1)
        members, factor = reweighted
        scores = (offsets[members] - centre) @ axes[:k].T
        shift = scores.mean(axis=0)
        widths, turn = principal_axes(scores - shift)
        location = origin + (centre + shift @ axes[:k])
        self._set(location, turn @ axes[:k], factor * widths**2 / (len(scores) - 1))
        self.score_cutoff_ = math.sqrt(chdtri(k, 1 - KEPT))
        self.orthogonal_cutoff_ = _orthogonal_cutoff(
            self._distances_from(data - location, self.components_, self.explained_variance_), h
        )
        return self

    def _principal(self, offsets: Matrix) -> tuple[Matrix, Matrix]:
        """Return the variances about the origin that are more than rounding, and their axes."""
        widths, axes = principal_axes(offsets)
        deviations = widths / math.sqrt(len(offsets) - 1)
        roundoff = np.abs(axes) @ self._roundoff / ROUNDOFFS
        kept = deviations > np.maximum(roundoff, 1e-13 * deviations[0])
        return deviations[kept] ** 2, axes[kept]

    def _outlyingness(
        self,
        rows: Matrix,
        h: int,
        n_directions: int,
        rng: np.random.Generator,
        scheduler: Scheduler,
    ) -> Matrix:
        """Return each row's largest standardised distance over directions through two rows."""
        n = len(rows)
        if math.comb(n, 2) <= n_directions:
            i, j = np.triu_indices(n, 1)
        else:
            i = rng.integers(n, size=n_directions)
            j = (i + rng.integers(1, n, n_directions)) % n
        directions = rows[i] - rows[j]
        directions = directions[(np.abs(directions) > self._roundoff / ROUNDOFFS).any(axis=1)]
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        # Where h rows lie on a hyperplane the scale is 0, and all the rest are far outlying.
        floor = 1e-12 * np.quantile(row_lengths(rows), h / n) + 1e-300
        columns = rows.T.copy()
        spreads = scheduler.map(
            lambda batch: np.column_stack(univariate_mcd(batch @ columns, h)),
            directions,
            12 * batch_size(n),
        )
        roundoff = np.maximum(np.abs(directions) @ self._roundoff, floor)
        scale = np.maximum(spreads[:, 1], roundoff)
        spreads = np.column_stack([spreads[:, 0], scale, scale])
        job = OutlyingnessJob(rows, np.zeros_like(rows), directions, spreads, roundoff)
        scheduler.run(job)
        return np.minimum(job.outlyingness, 1e30)


def _least(values: Matrix, h: int) -> Mask:
    """Mark the h least values. Of those that differ only by rounding, the first win."""
    rounded = values.astype(np.float32)
    edge = np.partition(rounded, h - 1)[h - 1]
    marked: Mask = rounded < edge
    marked[np.flatnonzero(rounded == edge)[: h - marked.sum()]] = True
    return marked


def _too_flat(dimension: int) -> ValueError:
    cure = f"Ask for at most {dimension} components" if dimension else "Raise alpha"
    return ValueError(f"Most rows of X span only {dimension} dimensions. {cure}.")


def _choose_count(variances: Matrix) -> int:
    enough = np.searchsorted(np.cumsum(variances), EXPLAINED * variances.sum()) + 1
    return int(min(enough, MOST_COMPONENTS, np.sum(variances >= FAINTEST * variances[:1])))


def _orthogonal_cutoff(distances: Matrix, h: int) -> float:
    """Use Wilson and Hilferty's approximation: the distances to the power 2/3 are normal."""
    location, scale = univariate_mcd(distances[None] ** (2 / 3), h)
    return float(max(location[0] + NormalDist().inv_cdf(KEPT) * scale[0], 0) ** 1.5) * SLACK
