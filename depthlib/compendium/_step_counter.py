"""Count the work of a depth in steps, which unlike seconds are the same in every run."""

from __future__ import annotations

from numpy.typing import ArrayLike

from depthlib._core.jobs import CallJob
from depthlib._core.scheduler import Scheduler
from depthlib._core.worker import Job
from depthlib.fitted._depth import DepthLike, as_depth, method_of


def count_steps(depth: DepthLike, data: ArrayLike, points: ArrayLike) -> int:
    """Count the operations that a depth takes for some points, one at a time on one thread.

    A kernel adds to its count in each inner loop: the loop's length, times a fixed weight. So
    the count follows the loops that really ran, and a step takes a nanosecond or two. It is
    blind to caches, and charges a sort or a selection by its length alone. Work on the sample
    alone, such as the estimate of a scatter, is not counted.

    Parameters
    ----------
    depth : str or Depth
        The depth, with the options that choose its algorithm.
    data : array-like of shape (n, d)
        The sample.
    points : array-like of shape (m, d) or (d,)
        The points whose depths are computed.

    Returns
    -------
    int
        The steps of all the points together.

    Raises
    ------
    ValueError
        For bad input, and for a depth that runs no kernel, such as the Mahalanobis depth.

    Examples
    --------
    >>> import numpy as np
    >>> from depthlib import Depth
    >>> from depthlib.compendium import count_steps
    >>> data = np.random.default_rng(0).normal(size=(40, 2))
    >>> by_all_triangles = Depth("simplicial", method="enumerate")
    >>> count_steps(by_all_triangles, data, [0, 0]) > count_steps("simplicial", data, [0, 0])
    True
    """
    method, counter = method_of(as_depth(depth)), _Counter()
    sample = method.check_data(data)
    queries = method.check_points(points, sample.layout)
    method.prepare(sample, Scheduler(1, False, method.title))
    for point in queries:
        method.score(point[None], counter)
    if len(queries) and not counter.steps:
        raise ValueError(
            f"The {method.title} counts no steps for these points. Time it with median_seconds."
        )
    return counter.steps


class _Counter(Scheduler):
    """A scheduler that adds up the steps of its jobs. Its copies add to the same list."""

    def __init__(self) -> None:
        super().__init__(1, False, "counting steps")
        self._counts: list[int] = []

    @property
    def steps(self) -> int:
        return sum(self._counts)

    def run(self, job: Job) -> None:
        super().run(job)
        if not isinstance(job, CallJob):  # Its work is NumPy's, which counts nothing.
            self._counts.append(job.steps())
