"""Halves of the data, of which at least one is likely to be free of outliers."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from depthlib._checks.arrays import Mask, Matrix
from depthlib.outliers._sampling import evenly, outward_order
from depthlib.outliers._scatter import ShrunkScatter

# Tuned: the search for a split begins from up to this many principal axes, and as many rows. It
# takes this many steps, and this many of its best splits give a half each.
SPLITS = 100
SPLIT_STEPS = 12
BEST_SPLITS = 2


def halves(rows: Matrix, floors: Matrix) -> Iterator[Mask]:
    """Yield the rows near the medians, those near the mean, and one side of the best splits."""
    radii = np.linalg.norm(rows, axis=1)
    yield _nearest_half(radii)
    # A gross outlier would inflate the scatter, so no row counts as beyond two median radii.
    capped = rows / np.maximum(radii / max(2 * np.median(radii), 1e-9), 1)[:, None]
    white = ShrunkScatter(capped, floors).coordinates(capped)
    yield _nearest_half(np.linalg.norm(white, axis=1))
    for heights in clearest_splits(capped, white, BEST_SPLITS):
        yield _nearest_half(np.abs(heights - np.median(heights)))


def _nearest_half(distances: Matrix) -> Mask:
    half = max(len(distances) // 2, 2)
    return distances <= np.partition(distances, half)[half] * (1 + 1e-9)


def clearest_splits(rows: Matrix, white: Matrix, count: int) -> Matrix:
    """Return some projections of the whitened rows that fall most clearly into two groups.

    This is 2-means: cut each projection where the variance between its sides is largest, and
    turn to the difference of their means. After whitening, that is Fisher's discriminant.
    """
    axes = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)[2]
    white = white @ axes.T
    # A cluster on one side skews the rows towards itself, so that direction is tried too.
    skewness = np.square(white).sum(axis=1) @ white
    some_rows = white[evenly(outward_order(white), SPLITS)]
    directions = np.vstack([np.eye(len(axes))[:SPLITS], skewness, some_rows])
    n, each = len(white), np.arange(len(directions))
    sizes = np.arange(1, n)
    for _ in range(SPLIT_STEPS):
        heights = directions @ white.T
        ordered = np.sort(heights)
        # A cut after k rows with the sum s leaves s^2 n / (k (n - k)) between its sides.
        between = np.cumsum(ordered[:, :-1], axis=1) ** 2 * n / (sizes * (n - sizes))
        cut = between.argmax(axis=1)
        directions = (heights <= ordered[each, cut, None]) @ white
        directions /= np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-300)
    explained = between[each, cut] / np.maximum(np.square(heights).sum(axis=1), 1e-300)
    best_distinct = np.unique(-explained.round(9), return_index=True)[1]
    return heights[best_distinct[:count]]
