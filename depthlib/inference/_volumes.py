"""Which of some depths gives the smallest region, by importance sampling."""

from __future__ import annotations

import numpy as np
from scipy.special import logsumexp

from depthlib._checks.arrays import Matrix
from depthlib.fitted._depth import Depth
from depthlib.location import CappedScales

# Bounds on the time: the comparison sees this many rows, holds them out in this many folds, and
# draws this many points. In the plane, that measures an area within about 3%.
MOST_ROWS, FOLDS, DRAWS = 1000, 5, 2000
# The draws are spread as if no row were more scales than this from the medians.
REACH = 6
# Tuned on normal samples in the plane: a depth replaces a simpler one only if its region seems
# to be at most this share as large. Otherwise chance would often choose the worse.
CLEARLY_SMALLER = 0.88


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
    """Return random points, each with the volume that it stands for, up to a common factor.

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
    log_density = np.logaddexp(log_wide, log_narrow)
    return mean + draws @ root.T, np.exp(np.median(log_density) - log_density)
