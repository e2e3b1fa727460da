"""The projection depth, over random directions."""

from __future__ import annotations

import threading

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.alerts import warn
from depthlib._core.columns import Matrix
from depthlib._core.directions import (
    FEWER_DIRECTIONS,
    TYPES,
    check_count,
    draw_directions,
    standardiser_for,
)
from depthlib._core.inputs import check_data_and_points
from depthlib._core.options import Seed, check_choice, check_random_state
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib._core.span import AffineSpan

MOST_MAGNIFIED = 1e4


def approximate_projection_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    directions: str = "affine",
    n_directions: int | str | None = None,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    """Approximate the projection depth of points from above.

    It is 1 / (1 + o), where o is the largest distance from the median over all
    projections, in units of their unscaled median absolute deviation. Where that is zero,
    a point off the median has depth zero, and a RuntimeWarning says so.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    directions : {"affine", "rotation", "shift"}, default "affine"
        As in `approximate_halfspace_depth`.
    n_directions, random_state
        Likewise.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The approximate depths.

    Examples
    --------
    >>> from depthlib import approximate_projection_depth
    >>> approximate_projection_depth([1, 2, 3, 4, 50], [3, 4, 6])
    array([1.  , 0.5 , 0.25])
    """
    check_choice("directions", directions, TYPES)
    count, rng = check_count(n_directions), check_random_state(random_state)
    scheduler = Scheduler(n_threads, progress, "approximate projection depth", FEWER_DIRECTIONS)
    sample, queries = check_data_and_points(data, points)
    standardiser = standardiser_for(sample, directions)
    offsets, roundoffs = standardiser.offsets(queries), 8 * standardiser.roundoffs(queries)
    outlyingness, lock = np.zeros(len(queries)), threading.Lock()

    def raise_outlyingness(batch: Matrix) -> Matrix:
        heights = batch @ standardiser.sample.T
        median = np.median(heights, axis=1, keepdims=True)
        spread = np.median(np.abs(heights - median), axis=1, keepdims=True)
        roundoff = 8 * np.abs(batch) @ standardiser.roundoff[:, None]
        tilt = np.zeros_like(roundoff)
        if isinstance(
            standardiser, AffineSpan
        ):  # a normal to d rows carries their rounding, magnified
            width = np.linalg.norm(batch @ standardiser.backward.T, axis=1, keepdims=True)
            tilt = np.minimum(MOST_MAGNIFIED * roundoff, 1e-6 * width)
        flat = spread <= roundoff + tilt
        spread *= ~flat
        distances = np.abs(np.einsum("kc,mc->km", batch, offsets) - median)
        apart = distances > np.abs(batch) @ roundoffs.T + 10 * flat * tilt
        with np.errstate(divide="ignore"):
            ratios = np.divide(distances, spread, out=np.zeros_like(distances), where=apart)
        with lock:
            np.maximum(outlyingness, ratios.max(axis=0, initial=0), out=outlyingness)
        return np.empty(0)

    with scheduler.rounds():
        normals = draw_directions(standardiser, directions, count, rng, scheduler)
        scheduler.map(raise_outlyingness, normals, batch_size(max(len(sample), len(queries))))
    spanned = (
        standardiser.contains(queries)
        if isinstance(standardiser, AffineSpan)
        else np.ones(len(queries), bool)
    )
    if flattened := np.isinf(outlyingness[spanned]).sum():
        warn(
            f"Over half the data lies on one hyperplane, so {flattened} point(s) off it have "
            "projection depth 0. Ties are a cause, and so is n < 2d. Try directions='shift'."
        )
    outlyingness[~spanned] = np.inf
    return 1 / (1 + outlyingness)
