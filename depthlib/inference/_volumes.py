"""The volumes of depth regions, by importance sampling where no formula gives them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Self

import numpy as np
from scipy.special import logsumexp

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Mask, Matrix
from depthlib._checks.errors import SingularScatterError, TooCostlyError
from depthlib._core.span import AffineSpan
from depthlib.fitted._depth import Depth, FittedDepth
from depthlib.location import CappedScales

# Bounds on the time: the comparison sees this many rows, holds them out in this many folds, and
# draws this many points. In the plane, that measures an area within about 3%.
MOST_ROWS, FOLDS, DRAWS = 1000, 5, 2000
# The draws are spread as if no row were more scales than this from the medians.
REACH = 6
# Tuned on normal samples in the plane: a depth replaces a simpler one only if its region seems
# to be at most this share as large. Otherwise chance would often choose the worse.
CLEARLY_SMALLER = 0.88
# Bounds on the time of one volume. The draws lie about this many points of the region, which
# are drawn anew while the volume still grows by this factor. Then so many rounds measure it.
ANCHORS, STILL_GROWING, MOST_TRIAL_ROUNDS, ROUNDS = 250, 1.1, 40, 25
# Measured on ellipsoids: beyond this relative standard error, a few draws carry the estimate.
MOST_ERROR = 0.05


class Volume(float):
    """A volume, with a `standard_error` that is 0 if it is `exact`."""

    standard_error: float
    exact: bool

    def __new__(cls, value: float, standard_error: float | None = None) -> Self:
        volume = super().__new__(cls, value)
        volume.standard_error, volume.exact = standard_error or 0.0, standard_error is None
        return volume

    def times(self, factor: float) -> Volume:
        """Return the volume of the region after a stretch."""
        return Volume(self * factor, None if self.exact else self.standard_error * factor)

    def __repr__(self) -> str:
        if self.exact:
            return repr(float(self))
        return f"{self:.4g} (standard error {self.standard_error:.2g})"

    __str__ = float.__repr__


def volume_of(fit: FittedDepth, rows: Matrix, level: float, seed: int) -> Volume:
    """Return the volume where a depth, which was fitted to these rows, is at least a level."""
    if (by_formula := fit._method.volume(level)) is not None:
        return Volume(by_formula)
    with suppress(TooCostlyError):
        if (polytope := fit._method.region(rows, level, None, True)) is not None:
            return Volume(polytope.volume)
    span = AffineSpan(rows)
    if span.dimension < rows.shape[1]:
        raise SingularScatterError(
            "The fitted rows do not span their columns, so a volume would say nothing of them. "
            "Leave out constant and derived columns, or add rows."
        )

    def holds(offsets: Matrix) -> Mask:
        return fit.score(span.origin + offsets * span.scale) >= level

    depths = fit.held_out() if fit._method.is_one_at_rows else fit.score()
    deeper = span.sample[depths >= min(level, np.median(depths))]
    volume = _simulated(holds, deeper, np.random.default_rng(seed))
    if not volume.standard_error < MOST_ERROR * volume:
        warn(
            "The simulated volume is rough, and even its standard error may be too small. "
            "Take fewer columns, or depth='mahalanobis', whose volume is exact."
        )
    return volume.times(float(np.prod(span.scale)))


def _simulated(
    holds: Callable[[Matrix], Mask], anchors: Matrix, rng: np.random.Generator
) -> Volume:
    """Spread the anchors evenly over the region, and then measure it by fresh draws."""
    anchors = np.resize(anchors, (ANCHORS, anchors.shape[1]))
    last = 0.0
    for _ in range(MOST_TRIAL_ROUNDS):
        points, weights = _weighted_draws(anchors, 0.95, rng)
        weights *= holds(points)
        if not weights.any():
            break
        count = min(int(np.count_nonzero(weights)), ANCHORS)
        anchors[:count] = rng.choice(points, count, replace=False, p=weights / weights.sum())
        if weights.sum() < STILL_GROWING * last:
            break
        last = weights.sum()
    draws = (_weighted_draws(anchors, 0.95, rng) for _ in range(ROUNDS))
    volumes = np.array([weights @ holds(points) for points, weights in draws])
    return Volume(volumes.mean(), volumes.std(ddof=1) / np.sqrt(ROUNDS))


def smallest_region(
    depths: list[Depth], rows: Matrix, coverage: float, rng: np.random.Generator
) -> Depth:
    """Return the depth with the least volume at this coverage. The simplest comes first."""
    rows = CappedScales(rows[:MOST_ROWS]).coordinates(rows[:MOST_ROWS])
    points, weights = _weighted_draws(np.clip(rows, -REACH, REACH), coverage, rng)
    # One quantile of few rows is noisy, so the volumes at several nearby ones are averaged.
    outside = max(1 - coverage, 3 / len(rows))
    shares = np.minimum(outside * np.linspace(0.6, 2, 8), (1 + outside) / 2)
    best, least = depths[0], np.inf
    for depth in depths:
        fit = depth.fit(rows)
        levels = np.quantile(fit.held_out(n_folds=FOLDS), shares)
        volumes = (fit.score(points) >= levels[:, None]) @ weights
        volume = volumes.prod() ** (1 / len(volumes))
        if volume < CLEARLY_SMALLER * least:
            best, least = depth, volume
    return best


def _weighted_draws(
    rows: Matrix, coverage: float, rng: np.random.Generator
) -> tuple[Matrix, Matrix]:
    """Return random points, each with the volume that it stands for.

    Half come from a wide normal distribution, which suits an ellipsoid. The others come from
    narrow ones about the rows, which suit a thin or broken region.
    """
    from scipy.spatial.distance import cdist  # It is slow to import.

    (n, d), mean, half = rows.shape, rows.mean(axis=0), DRAWS // 2
    root = np.linalg.cholesky(np.cov(rows.T).reshape(d, d) + 1e-12 * np.eye(d))
    white = np.linalg.solve(root, (rows - mean).T).T
    wide = np.sqrt(np.quantile((white**2).sum(axis=1), coverage) / d)
    to_fifth_nearest = np.partition(cdist(white, white), 5)[:, 5]
    narrow = max(np.quantile(to_fifth_nearest, 0.8) / np.sqrt(d), 1e-3)
    noise = rng.normal(size=(2, half, d))
    draws = np.vstack([wide * noise[0], white[np.arange(half) % n] + narrow * noise[1]])
    log_wide = -(draws**2).sum(axis=1) / (2 * wide**2) - d * np.log(wide)
    squares = cdist(draws, white, "sqeuclidean")
    log_narrow = logsumexp(-squares / (2 * narrow**2), axis=1) - d * np.log(narrow) - np.log(n)
    log_density = np.logaddexp(log_wide, log_narrow) - np.log(2) - d / 2 * np.log(2 * np.pi)
    return mean + draws @ root.T, np.exp(np.log(np.diag(root)).sum() - log_density) / DRAWS
