"""The integrated depth."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._core.columns import Columns, Indices, Matrix
from depthlib._core.errors import naming
from depthlib._core.inputs import Layout, Sample
from depthlib._core.method import Method, fit_and_score
from depthlib._core.options import Seed
from depthlib._core.scheduler import Scheduler
from depthlib.functional._curves import (
    CurveMethod,
    check_grid,
    count_sides,
    time_name,
    trapezoid_weights,
)

if TYPE_CHECKING:
    from depthlib.fitted._depth import DepthLike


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
    method = IntegratedDepth(depth, grid, random_state)
    return fit_and_score(method, curves, queries, n_threads, progress)


class IntegratedDepth(CurveMethod):
    """It prepares the depth at each time once."""

    title = "integrated depth"
    takes_variables = True

    def __init__(
        self,
        depth: DepthLike = "halfspace",
        grid: ArrayLike | None = None,
        random_state: Seed = 0,
    ) -> None:
        # This depth stands in the table and also draws on it, so the imports must wait.
        from depthlib.fitted import _auto
        from depthlib.fitted._depth import as_depth, needs_holding_out, settled
        from depthlib.fitted._table import CURVE_DEPTHS

        self._depth = settled(as_depth(depth, random_state=random_state), _auto.for_each_time)
        if self._depth.method in CURVE_DEPTHS:
            raise ValueError(
                f"depth is the depth at each time, but {self._depth.method!r} is for whole "
                "curves. Choose one such as 'halfspace' or 'spatial'."
            )
        self._grid, self.is_one_at_rows = grid, needs_holding_out(self._depth)

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        self._layout, self._d = sample.layout, sample.layout.variables or 1
        p = sample.layout.d // self._d
        self._weights = np.ones(p)
        if self._grid is not None:
            self._weights = trapezoid_weights(check_grid(self._grid, p))
        # The halfspace depth of one variable follows from the ranks, at all times at once.
        self._by_ranks = self._depth.method == "halfspace" and self._d == 1
        if self._by_ranks:
            super().prepare(sample, scheduler)
            return
        self._fits: list[Method] = []

        def fit_at(times: Indices) -> Matrix:
            self._fits.append(self._fit_at(int(times[0]), sample.values, scheduler))
            return np.empty(0)

        # The times are taken in turn. The threads work within each, where Ctrl-C reaches them.
        scheduler.in_one_thread().map(fit_at, np.arange(p), 1)
        self.is_exact = all(fit.is_exact for fit in self._fits)

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        if self._by_ranks:
            sides, n = count_sides(*self.ranked(points), scheduler), len(self._curves)
            return _weighted_mean(n - np.maximum(sides.below, sides.above), self._weights) / n

        def depths_at(times: Indices) -> Matrix:
            time = int(times[0])
            with naming(f"At time {time_name(self._layout, time)!r}"):
                values = self._values_at(time, points)
                return self._fits[time].score(values, self._within_a_time(scheduler))[None]

        depths = scheduler.in_one_thread().map(depths_at, np.arange(len(self._fits)), 1)
        return _weighted_mean(depths, self._weights)

    def _fit_at(self, time: int, curves: Matrix, scheduler: Scheduler) -> Method:
        from depthlib.fitted._depth import method_of

        sample = Sample(self._values_at(time, curves), Layout(self._d, None, {}))
        method = _UnlessAllMeet(method_of(self._depth))
        with naming(f"At time {time_name(self._layout, time)!r}"):
            method.prepare(sample, self._within_a_time(scheduler))
        return method

    def _within_a_time(self, scheduler: Scheduler) -> Scheduler:
        from depthlib.fitted._depth import shared_option

        return scheduler.without_display(shared_option(self._depth, "n_threads", None))

    def _values_at(self, time: int, curves: Matrix) -> Matrix:
        return curves[:, time * self._d : (time + 1) * self._d].copy()


class _UnlessAllMeet(Method):
    """A depth that, if it refuses rows which are all equal, is 1 at their value and else 0."""

    def __init__(self, method: Method) -> None:
        self._method: Method | None = method
        self.is_exact = method.is_exact

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        assert self._method is not None
        self._rows = sample.values
        try:
            self._method.prepare(sample, scheduler)
        except ValueError:
            if not self._at_common_value(self._rows, scheduler).all():
                raise
            self._method = None

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        if self._method is not None:
            try:
                return self._method.score(points, scheduler)
            except ValueError:  # A user's function can refuse only now.
                if not self._at_common_value(self._rows, scheduler).all():
                    raise
        return self._at_common_value(points, scheduler)

    def _at_common_value(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        """Return 1 for each point that ties with all the rows, and 0 for the others."""
        sides = count_sides(Columns(self._rows, points), False, scheduler)
        return np.where((sides.below + sides.above).any(axis=0), 0.0, 1.0)


def _weighted_mean(depths: NDArray[np.intc] | Matrix, weights: Matrix) -> Matrix:
    """Add time by time, so that no query's rounding depends on the others."""
    total, weight_so_far = np.zeros(depths.shape[1]), 0.0
    for weight, row in zip(weights, depths, strict=True):
        total += weight * row
        weight_so_far += weight
    return total / weight_so_far
