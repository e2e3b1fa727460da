"""The integrated depth as a function. It takes a depth, and so stands above the table."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.options import Seed
from depthlib.depths._method import fit_and_score
from depthlib.depths.curves._integrated import IntegratedDepth
from depthlib.fitted._depth import DepthLike, inner_depth


def integrated_depth(
    curves: ArrayLike,
    queries: ArrayLike | None = None,
    *,
    depth: DepthLike = "halfspace",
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
    depth : str, callable or Depth, default "halfspace"
        The depth at each time: a name such as "zonoid", "simplicial" or "spatial", a function
        of ``(data, points)``, or a `Depth`.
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
    method = IntegratedDepth(inner_depth(depth, random_state), grid)
    return fit_and_score(method, curves, queries, n_threads, progress)
