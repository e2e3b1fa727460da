"""What every depth implements: what it prepares once, and how it then scores points."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, Protocol

import numpy as np

from depthlib._checks.arrays import Indices, Mask, Matrix
from depthlib._checks.inputs import Layout, Sample, check_data, check_points
from depthlib._core.progress import FEWER_ROWS
from depthlib._core.scheduler import Scheduler

if TYPE_CHECKING:
    from depthlib.location import Whitening
    from depthlib.regions._region import Region

Invariance = Literal["affine", "units", "orthogonal", "rigid"]


class PooledFit(Protocol):
    """A fit to several groups, in which every row bears on the depths in all of them."""

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        """Return the depths of points, with a column for each group."""

    def without(self, is_out: Mask, scheduler: Scheduler) -> PooledFit:
        """Return the fit to the other rows."""


class Method(ABC):
    """A depth with its options.

    The constructor checks the options, and `prepare` is then called once. After that the object
    never changes, and holds nothing that cannot be pickled. So threads can share it.

    Whatever uses a depth asks its method, and never tests its name or its class. The defaults
    here are the answers of a depth that has nothing special to offer.

    Attributes
    ----------
    title : str
        Its name in a progress bar.
    quicker : str
        The advice for a call that turns out to be long.
    stand_in : str or None
        The name of a quick approximation, to offer when this depth is refused as too costly.
    invariance : str
        What leaves the depth unchanged, beside shifts. "affine" is any invertible linear map,
        "units" a change of each column's unit, "orthogonal" rotations and a common unit, and
        "rigid" rotations alone.
    greatest : float
        No point of a large sample without ties is deeper.
    zero_outside_hull : bool
        Whether it is 0 outside the convex hull of the sample.
    for_curves : bool
        Whether it takes each row as a curve, and the columns as times.
    takes_gaps : bool
        Whether it has the option `allow_nan`.
    counts_the_smaller_side : bool
        Whether on a line it is the smaller of the shares of the rows on a point's two sides.
    shrinks_shifts : bool
        Whether its metric comes from the rows of all groups, so that a shift between them
        widens the metric, and hides itself.
    region_levels : sequence of float
        The levels at which to draw its exact regions. It is empty if it has none.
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
    stand_in: str | None = None
    invariance: Invariance = "affine"
    greatest: float = 1
    zero_outside_hull: bool = False
    for_curves: bool = False
    takes_gaps: bool = False
    counts_the_smaller_side: bool = False
    shrinks_shifts: bool = False
    region_levels: Sequence[float] = ()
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

    def is_known_to_be_slow(self, n: int, d: int) -> bool:
        """Say whether the depths of all n rows are known to take more than some seconds."""
        return False

    def region(
        self, rows: Matrix, level: float, n_threads: int | None, progress: bool
    ) -> Region | None:
        """Return the exact region of a level, or None if this depth has no such regions."""
        return None

    def volume(self, level: float) -> float | None:
        """Return the volume of a level's region if a formula gives it, after `prepare`."""
        return None

    def euclidean_coordinates(self, rows: Matrix) -> Matrix | None:
        """Return coordinates in which this is the plain spatial depth in any group of the rows.

        Return None if there are none. With them, a test needs no fit for each permutation.
        """
        return None

    def fit_groups(
        self, rows: Matrix, codes: Indices, names: list[str], scheduler: Scheduler
    ) -> PooledFit | None:
        """Fit to all the groups together, or return None if each is fitted by itself."""
        return None

    def scales_for_features(self, rows: Matrix) -> Whitening | None:
        """Return the scales that keep a constant column's unit out of a transformer's features.

        Return None if the depth is to see the rows as they are.
        """
        return None

    def check_data(self, data: Any) -> Sample:
        """Check what the user passed as the sample."""
        return check_data(data)

    def check_points(self, points: Any, layout: Layout) -> Matrix:
        """Check what the user passed as the points."""
        return check_points(points, layout)


def fit_and_score(
    method: Method, data: Any, points: Any, n_threads: int | None, progress: bool
) -> Matrix:
    """Return the depths of points, and keep nothing. Each call of a depth ends here."""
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
