"""What every depth implements: what it prepares once, and how it then scores points."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from depthlib._core.columns import Matrix
from depthlib._core.inputs import Layout, Sample, check_data, check_points
from depthlib._core.progress import FEWER_ROWS
from depthlib._core.scheduler import Scheduler


class Method(ABC):
    """A depth with its options.

    The constructor checks the options, and `prepare` is then called once. After that the object
    never changes, and holds nothing that cannot be pickled. So threads can share it.

    Attributes
    ----------
    title : str
        Its name in a progress bar.
    quicker : str
        The advice for a call that turns out to be long.
    is_exact : bool
        False if it approximates the depth, or rests on a search that proves nothing.
    is_one_at_rows : bool
        True if every row of the sample has the depth 1, so that only held-out depths rank them.
    own_terms : int or None
        For a depth that is a count or a mean over sets of k rows, in which every set with the
        point itself counts in full, this is k. A row's depth among the other rows then follows
        from its depth among all. Any other depth has None, and is fitted anew for that.
    """

    title: str
    quicker: str = FEWER_ROWS
    is_exact: bool = True
    is_one_at_rows: bool = False
    own_terms: int | None = None

    @abstractmethod
    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        """Do all the work that does not depend on the points."""

    def prepare_for_reuse(self, scheduler: Scheduler) -> None:  # noqa: B027
        """Do any further work that pays only if `score` is called many times."""

    @abstractmethod
    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        """Return the depths of checked points."""

    def fewest_rows(self, d: int) -> int:
        """Return the rows that it needs to tell points apart, by default enough to span."""
        return d + 1

    def check_data(self, data: Any) -> Sample:
        """Check what the user passed as the sample."""
        return check_data(data)

    def check_points(self, points: Any, layout: Layout) -> Matrix:
        """Check what the user passed as the points."""
        return check_points(points, layout)


def fit_and_score(
    method: Method, data: Any, points: Any, n_threads: int | None, progress: bool
) -> Matrix:
    """Return the depths of points, and keep nothing. Each public depth function ends here."""
    scheduler = Scheduler(n_threads, progress, method.title, method.quicker)
    sample = method.check_data(data)
    queries = sample.values if points is None else method.check_points(points, sample.layout)
    method.prepare(sample, scheduler)
    return method.score(queries, scheduler)


def distinct_rows(points: Matrix) -> tuple[Matrix, np.ndarray]:
    """Return the distinct points, and the index that restores all of them."""
    if len(points) < 2:
        return points, np.arange(len(points))
    distinct, copies = np.unique(points, axis=0, return_inverse=True)
    return distinct, copies.ravel()
