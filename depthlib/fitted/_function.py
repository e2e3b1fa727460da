"""A user's function as a depth."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import Sample
from depthlib._core.scheduler import Scheduler
from depthlib.depths._method import Method
from depthlib.depths.neighborhood._depth import neighborhood_depth

DepthFunction = Callable[..., Any]


class FunctionDepth(Method):
    """It can prepare nothing, so it keeps the rows and calls the function for each score."""

    title = "depth"
    is_exact = False  # Nothing tells us that it is.

    def __init__(self, function: DepthFunction, options: dict[str, Any]) -> None:
        self._function, self._options = function, options
        # Taken at its word, this function of ours would leave all the rows of a sample tied.
        unwrapped = function.func if isinstance(function, partial) else function
        self.is_one_at_rows = unwrapped is neighborhood_depth

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        self._rows = sample.values

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        # The function gets copies, since it may work in place.
        result = self._function(self._rows.copy(), points.copy(), **self._options)
        depths = np.array(result, float)
        if depths.shape != (len(points),) or not np.isfinite(depths).all():
            raise ValueError(
                "The function given as depth must take (data, points), and return one finite "
                "number for each point."
            )
        return depths

    def fewest_rows(self, d: int) -> int:
        return 1
