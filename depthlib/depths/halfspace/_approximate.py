"""Upper bounds on the halfspace depth, from directions or subsets that the points share."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Indices, Matrix
from depthlib._checks.inputs import Sample
from depthlib._checks.options import Seed, check_choice, check_random_state
from depthlib._core.columns import Columns
from depthlib._core.directions import (
    FEWER_DIRECTIONS,
    TYPES,
    check_count,
    draw_directions,
    refining_steps,
    standardiser_for,
)
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib.depths._method import Method, fit_and_score
from depthlib.depths.halfspace._depth import HalfspaceDepth
from depthlib.depths.halfspace._milestones import Milestones
from depthlib.depths.halfspace._papers.sampling import SubsetJob
from depthlib.depths.halfspace._projections import Projections
from depthlib.depths.halfspace._search.witness import DescentJob

USUAL_SUBSETS = 100
USUAL_DESCENTS = 2
# Up to this many points are quicker by the milestones, one by one, than by sorting every
# projection. It was measured on 2,000 x 10 normal rows.
MOST_BY_MILESTONES = 20


def approximate_halfspace_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    directions: str = "affine",
    n_directions: int | str | None = None,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Approximate the halfspace depth of points from above.

    The result is the least depth over random projections. It is never below the exact
    depth, and with one seed more directions never raise it.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    directions : {"affine", "rotation", "shift", "subsets", "refined"}, default "affine"
        The first three project on lines, and name the invariance that they keep: normal to
        d observations, through two, or uniform. "subsets" projects along the point and
        d - 2 observations, on a plane, as in Theorem 2 of Dyckerhoff and Mozharovskyi.
        Each costs more, but is worth many directions. "refined" descends on a smoothed
        count, for each point by itself. It is the tightest beyond about five columns.
    n_directions : int or "all", optional
        By default 250 d, 5,000, 12,500 and 100 for the first four types, and for "refined"
        2 descents of up to 30 directions. All subsets give the exact depth.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of the directions.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The approximate depths.

    See Also
    --------
    halfspace_bounds : A lower bound too, and a search for each point.

    Notes
    -----
    The halfspace depth is the least univariate depth over all projections [1]_. A finite set
    :math:`U` of directions thus gives the upper bound [2]_

    .. math::
        D(z) \le \frac1n \min_{u \in U} \min(\#\{i : u'x_i \le u'z\}, \#\{i : u'x_i \ge u'z\}).

    Random directions miss the best one by more as the dimension grows. Section 5 of [3]_
    suggests sampling the subsets.

    References
    ----------
    .. [1] Dyckerhoff, R. (2004). Data depths satisfying the projection property. AStA Advances
       in Statistical Analysis 88, 163-190.
    .. [2] Cuesta-Albertos, J. A. and Nieto-Reyes, A. (2008). The random Tukey depth.
       Computational Statistics and Data Analysis 52, 4979-4988.
    .. [3] Dyckerhoff, R. and Mozharovskyi, P. (2016). Exact computation of the halfspace depth.
       arXiv:1411.6927.

    Examples
    --------
    >>> from depthlib import approximate_halfspace_depth
    >>> square = [[0, 0], [0, 2], [2, 0], [2, 2]]
    >>> approximate_halfspace_depth(square, [[1, 1], [2, 2], [3, 1]])
    array([0.5 , 0.25, 0.  ])
    """
    depth = ApproximateHalfspaceDepth(directions, n_directions, random_state)
    return fit_and_score(depth, data, points, n_threads, progress)


class ApproximateHalfspaceDepth(Method):
    """It draws the directions once, or the seed of the search about each point."""

    title = "approximate halfspace depth"
    quicker = FEWER_DIRECTIONS
    greatest = 0.5
    is_exact = False

    def __init__(
        self,
        directions: str = "affine",
        n_directions: int | str | None = None,
        random_state: Seed = 0,
    ) -> None:
        check_choice("directions", directions, (*TYPES, "subsets", "refined"))
        self._kind, self._count = directions, check_count(n_directions)
        if directions == "refined":
            self._count = refining_steps(self._count, USUAL_DESCENTS)
        self._rng = check_random_state(random_state)
        self._exact: HalfspaceDepth | None = None
        self._milestones: Milestones | None = None

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        self._n, d = sample.values.shape
        takes_all_subsets = self._kind == "subsets" and self._count == "all"
        if takes_all_subsets or (self._kind == "refined" and d <= 2):
            self._exact = HalfspaceDepth()
            self._exact.prepare(sample, scheduler)
        elif self._kind in TYPES:
            self._standardiser = standardiser_for(sample.values, self._kind)
            self._projections = Projections(self._standardiser)
            self._normals = draw_directions(
                self._standardiser, self._kind, self._count, self._rng, scheduler
            )
        else:
            self._columns = Columns(sample.values)
            self._seed = int(self._rng.integers(2**62 if self._kind == "subsets" else 2**29))

    def prepare_for_reuse(self, scheduler: Scheduler) -> None:
        if self._kind in TYPES:
            self._milestones = Milestones(self._projections, self._normals, scheduler)

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        if self._exact is not None:
            return self._exact.score(points, scheduler)
        if self._kind in TYPES:
            return self._counts_along_normals(points, scheduler) / self._n
        return self._counts_by_search(points, scheduler) / self._n

    def _counts_along_normals(self, points: Matrix, scheduler: Scheduler) -> Indices:
        if self._milestones is not None and len(points) <= MOST_BY_MILESTONES:
            counts = np.array(
                [self._milestones.least_count(point) for point in points], np.intp
            )
        else:
            counts = self._projections.least_counts(self._normals, points, scheduler)
        if isinstance(self._standardiser, AffineSpan):
            counts[~self._standardiser.contains(points)] = 0
        return counts

    def _counts_by_search(self, points: Matrix, scheduler: Scheduler) -> NDArray[np.int64]:
        columns = self._columns.with_points(points)
        distinct, _, copies = columns.distinct_points()
        search = SubsetJob if self._kind == "subsets" else DescentJob
        job = search(columns, distinct, int(self._count or USUAL_SUBSETS), self._seed)
        scheduler.run(job)
        return job.counts[copies]
