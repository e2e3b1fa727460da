"""The integrated depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.columns import Columns, Indices, Matrix
from depthlib._core.options import Seed, check_random_state
from depthlib._core.scheduler import Scheduler
from depthlib._depths import DEPTHS, Depth, compute_depth
from depthlib.functional._curves import FEWER_CURVES, check_curves, check_grid, count_sides


def integrated_depth(
    curves: ArrayLike,
    queries: ArrayLike | None = None,
    *,
    depth: str | Depth = "halfspace",
    grid: ArrayLike | None = None,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute the mean over time of each query's depth among the curves' values.

    Parameters
    ----------
    curves : array-like of shape (n, p) or (n, p, d)
        The sample: n curves at the same p times, of one variable or of d.
    queries : array-like of shape (m, p) or (m, p, d), optional
        The curves whose depth is wanted, or a single one; by default `curves`.
    depth : str or callable, default "halfspace"
        The depth at each time: a name such as "zonoid", "simplicial" or "spatial", or a
        function of ``(data, points)``.
    grid : array-like of shape (p,), optional
        The times, as increasing numbers or dates. By default all have the same weight.
    random_state : int, numpy.random.Generator or None, default 0
        The seed, for a named depth that takes one.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The depths.

    See Also
    --------
    modified_band_depth : The integrated simplicial depth of one variable.

    Notes
    -----
    .. math::
        ID(z) = \sum_t w_t \, D(z(t) \mid x_1(t), \dots, x_n(t)),

    where the weights are 1 / p or, with a grid, those of the trapezoid rule over its length.
    The idea is from [1]_. With the halfspace depth it is the multivariate functional halfspace
    depth of [2]_, with weights that are uniform in time.

    A depth that needs a scatter is undefined where all the curves meet. There it counts as 1
    at their common value, and as 0 elsewhere.

    References
    ----------
    .. [1] Fraiman, R. and Muniz, G. (2001). Trimmed means for functional data. Test 10,
       419-440.
    .. [2] Claeskens, G., Hubert, M., Slaets, L. and Vakili, K. (2014). Multivariate functional
       halfspace depth. Journal of the American Statistical Association 109, 411-423.

    Examples
    --------
    >>> from depthlib import functional
    >>> curves = [[1, 1, 2], [2, 2, 1], [3, 3, 3], [4, 4, 4]]
    >>> functional.integrated_depth(curves, grid=[0, 1, 5])
    array([0.35, 0.4 , 0.5 , 0.25])
    """
    scheduler = Scheduler(n_threads, progress, "integrated depth", FEWER_CURVES)
    if not callable(depth) and not (isinstance(depth, str) and depth in DEPTHS):
        raise ValueError(
            f"depth must be a function or one of {', '.join(map(repr, DEPTHS))}, but is "
            f"{depth!r}."
        )
    check_random_state(random_state)
    checked = check_curves(curves, queries, several=True)
    n, d, p = len(checked.sample), checked.d, checked.sample.shape[1] // checked.d
    weights = np.ones(p) if grid is None else _trapezoid_weights(check_grid(grid, p))
    if depth == "halfspace" and d == 1:
        sides = count_sides(checked.columns(), checked.own, scheduler)
        return _weighted_mean(n - np.maximum(sides.below, sides.above), weights) / n

    def depths_at(times: Indices) -> Matrix:
        time = int(times[0])
        data, points = (rows[:, time * d : (time + 1) * d].copy() for rows in checked[:2])
        options = {"random_state": random_state, "n_threads": n_threads, "progress": False}
        try:
            return compute_depth(depth, data, points, **options)[None]
        except ValueError as error:
            columns = Columns(data, points)
            if not _at_common_value(columns, True, n_threads).all():
                raise ValueError(f"At time {checked.time(time)!r}: {error}") from error
            return _at_common_value(columns, False, n_threads)[None]

    # The threads work within each time, where Ctrl-C reaches them.
    in_turn = Scheduler(1, progress, "integrated depth", FEWER_CURVES)
    return _weighted_mean(in_turn.map(depths_at, np.arange(p), 1), weights)


def _at_common_value(columns: Columns, own: bool, n_threads: int | None) -> Matrix:
    """Return 1 for each point that ties with all the rows, and 0 for the others."""
    sides = count_sides(columns, own, Scheduler(n_threads, False, "integrated depth"))
    return np.where((sides.below + sides.above).any(axis=0), 0.0, 1.0)


def _trapezoid_weights(grid: Matrix) -> Matrix:
    if len(grid) == 1:
        return np.ones(1)
    steps = np.diff(np.ldexp(grid, -np.frexp(np.abs(grid).max())[1]))
    return np.r_[steps, 0] + np.r_[0, steps]


def _weighted_mean(depths: NDArray[np.intc] | Matrix, weights: Matrix) -> Matrix:
    """Add time by time, so that no query's rounding depends on the others."""
    total, weight_so_far = np.zeros(depths.shape[1]), 0.0
    for weight, row in zip(weights, depths, strict=True):
        total += weight * row
        weight_so_far += weight
    return total / weight_so_far
