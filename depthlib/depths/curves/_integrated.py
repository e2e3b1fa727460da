"""The integrated depth, of any depth at each time."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Indices, Matrix
from depthlib._checks.errors import naming
from depthlib._checks.inputs import Layout, Sample
from depthlib._core.columns import Columns
from depthlib._core.scheduler import Scheduler
from depthlib.depths._method import Method
from depthlib.depths.curves._curves import (
    CurveMethod,
    check_grid,
    count_sides,
    time_name,
    trapezoid_weights,
)


class InnerDepth(NamedTuple):
    """The option `depth` of a method: how to make its method anew, and its own threads."""

    new_method: Callable[[], Method]
    n_threads: int | None


class IntegratedDepth(CurveMethod):
    """It prepares the depth at each time once."""

    title = "integrated depth"
    takes_variables = True

    def __init__(self, depth: InnerDepth, grid: ArrayLike | None = None) -> None:
        inner = depth.new_method()
        if inner.for_curves:
            raise ValueError(
                f"depth is the depth at each time, but the {inner.title} is for whole curves. "
                "Choose one such as 'halfspace' or 'spatial'."
            )
        self._depth, self._grid = depth, grid
        self.is_one_at_rows = inner.is_one_at_rows
        self._counts_sides = inner.counts_the_smaller_side

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        self._layout, self._d = sample.layout, sample.layout.variables or 1
        p = sample.layout.d // self._d
        self._weights = np.ones(p)
        if self._grid is not None:
            self._weights = trapezoid_weights(check_grid(self._grid, p))
        # The halfspace depth of one variable follows from the ranks, at all times at once.
        self._by_ranks = self._counts_sides and self._d == 1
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
        sample = Sample(self._values_at(time, curves), Layout(self._d, None, {}))
        method = _UnlessAllMeet(self._depth.new_method())
        with naming(f"At time {time_name(self._layout, time)!r}"):
            method.prepare(sample, self._within_a_time(scheduler))
        return method

    def _within_a_time(self, scheduler: Scheduler) -> Scheduler:
        return scheduler.without_display(self._depth.n_threads)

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
