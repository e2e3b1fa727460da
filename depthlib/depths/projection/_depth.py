"""The projection depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import Sample
from depthlib._checks.options import Seed, check_choice, check_integer, check_random_state
from depthlib._core.directions import FEWER_DIRECTIONS, TYPES, check_count, refining_steps
from depthlib._core.scheduler import Scheduler
from depthlib.depths._method import Method, fit_and_score
from depthlib.depths.projection._outlyingness import SCALES, Ascent, RandomDirections

USUAL_STEPS = 20


def approximate_projection_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    directions: str = "affine",
    n_directions: int | str | None = None,
    scale: str = "mad",
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Approximate the projection depth of points from above.

    It ranks points by their most outlying projection, also outside the convex hull. Beyond
    about five columns, and with ties, pass ``directions="refined"``.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    directions : {"affine", "rotation", "shift", "refined"}, default "affine"
        The first three are random, as in `approximate_halfspace_depth`. "refined" climbs to
        each point's own most outlying direction, which is far tighter in many dimensions.
    n_directions : int or "all", optional
        As in `approximate_halfspace_depth`. For "refined" it is the steps of each climb, by
        default 20.
    scale : {"mad", "adjusted", "directional"}, default "mad"
        The unscaled median absolute deviation, or for skewed data a scale for each side: the
        whisker of the adjusted boxplot [2]_, or the one-step M-scale of [3]_.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of the directions.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The approximate depths.

    Warns
    -----
    RuntimeWarning
        If a random direction has a scale of zero. A point off its median then has depth 0.

    See Also
    --------
    find_outliers : A cutoff for outliers.

    Notes
    -----
    The depth [1]_ is :math:`1 / (1 + o(z))`, with the outlyingness

    .. math::
        o(z) = \sup_u \frac{|u'z - \operatorname{med}(u'X)|}{\operatorname{scale}(u'X)}.

    With heavy ties, or with fewer than about 2d rows, some scales are zero, and the exact depth
    ranks nothing. So "refined" keeps a least scale for a column in which one value fills
    over a fifth of the rows, and for all columns if n < 4d. It is still an upper bound.

    References
    ----------
    .. [1] Zuo, Y. and Serfling, R. (2000). General notions of statistical depth function. The
       Annals of Statistics 28, 461-482.
    .. [2] Hubert, M. and Van der Veeken, S. (2008). Outlier detection for skewed data. Journal
       of Chemometrics 22, 235-246.
    .. [3] Rousseeuw, P. J., Raymaekers, J. and Hubert, M. (2018). A measure of directional
       outlyingness with applications to image data and video. Journal of Computational and
       Graphical Statistics 27, 345-359.

    Examples
    --------
    >>> from depthlib import approximate_projection_depth
    >>> approximate_projection_depth([1, 2, 3, 4, 50], [3, 4, 6])
    array([1.  , 0.5 , 0.25])
    """
    depth = ProjectionDepth(directions, n_directions, scale, random_state)
    return fit_and_score(depth, data, points, n_threads, progress)


class ProjectionDepth(Method):
    """It finds the median and the scale along each shared direction once."""

    title = "approximate projection depth"
    quicker = FEWER_DIRECTIONS
    is_exact = False

    def __init__(
        self,
        directions: str = "affine",
        n_directions: int | str | None = None,
        scale: str = "mad",
        random_state: Seed = 0,
        max_rows: int | None = None,
    ) -> None:
        check_choice("directions", directions, (*TYPES, "refined"))
        check_choice("scale", scale, list(SCALES))
        self._kind, self._scale, self._count = directions, scale, check_count(n_directions)
        if directions == "refined":
            self._steps = refining_steps(self._count, USUAL_STEPS)
        if max_rows is not None:
            check_integer("max_rows", max_rows, least=2)
        self._max_rows, self._rng = max_rows, check_random_state(random_state)

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        rows, rng = sample.values, self._rng
        if self._max_rows is not None and len(rows) > self._max_rows:
            # The rows are sorted first, so that their order does not matter.
            rows = rows[rng.choice(np.lexsort(rows.T), self._max_rows, replace=False)]
        self._search: Ascent | RandomDirections
        if self._kind == "refined":
            self._search = Ascent(rows, self._steps, self._scale, rng, scheduler)
        else:
            self._search = RandomDirections(
                rows, self._kind, self._count, self._scale, rng, scheduler
            )

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        return 1 / (1 + self._search.outlyingness(points, scheduler))
