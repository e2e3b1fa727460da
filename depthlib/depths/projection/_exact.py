"""The exact projection depth. `_boxes.pyx` has its search."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Indices, Matrix
from depthlib._checks.errors import TooCostlyError
from depthlib._checks.inputs import Sample
from depthlib._core.columns import row_lengths, unit_rows
from depthlib._core.scheduler import MOST_STEPS, Scheduler
from depthlib._core.span import AffineSpan
from depthlib.depths._method import Method, distinct_rows, fit_and_score
from depthlib.depths.projection._boxes import FAR, ExactJob

QUICKER = "approximate_projection_depth(directions='refined') is far quicker."
# Measured on normal rows: the depths of all of them take some seconds at these steps.
SOME_SECONDS = 2e10
# Axes at an angle with a smaller sine would distort the boxes. The value is not tuned.
LEAST_SINE = 0.1


def projection_depth(
    data: ArrayLike,
    points: ArrayLike | None = None,
    *,
    n_threads: int | None = None,
    progress: bool = True,
) -> NDArray[np.float64]:
    r"""Compute the projection depth of points, to within a relative 1e-9.

    It ranks points by their most outlying projection, also outside the convex hull. It is for
    up to four or five columns; beyond, take `approximate_projection_depth`.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    points : array-like of shape (m, d) or (d,), optional
        The points whose depth is wanted; by default `data`.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ndarray of shape (m,)
        The depths.

    Raises
    ------
    TooCostlyError
        If they would take over a day.

    Warns
    -----
    RuntimeWarning
        If over half the rows lie on one hyperplane. A point off it then has depth 0.

    See Also
    --------
    approximate_projection_depth : An upper bound, for any number of columns.

    Notes
    -----
    The depth [1]_ is :math:`1 / (1 + o(z))`, with the outlyingness

    .. math::
        o(z) = \sup_u \frac{|u'z - \operatorname{med}(u'X)|}{\operatorname{MAD}(u'X)}.

    The median absolute deviation is unscaled, and a median of an even number of values is the
    mean of the middle two. The method is depthlib's own: a branch and bound over the
    directions, which proves that none is more outlying. A column far from zero has fewer digits
    than that precision needs: at an offset of 1e9 spreads, expect 1e-5. Rows that lie thousands
    of spreads away, in more directions than there are columns, make the search slow.

    References
    ----------
    .. [1] Zuo, Y. and Serfling, R. (2000). General notions of statistical depth function. The
       Annals of Statistics 28, 461-482.

    Examples
    --------
    >>> from depthlib import projection_depth
    >>> pentagon = [[0, 0], [4, 0], [5, 3], [2, 5], [-1, 3]]
    >>> projection_depth(pentagon, [[2, 2], [9, 9]]).round(4)
    array([0.6471, 0.1557])
    """
    return fit_and_score(ExactProjectionDepth(), data, points, n_threads, progress)


def estimated_steps(n: int, d: int, m: int) -> float:
    """Return the work for m points among n rows, as fitted to normal samples."""
    return float(100 * 35.0 ** min(d - 1, 100) * n * m**0.55)


class ExactProjectionDepth(Method):
    """It whitens the rows once."""

    title = "projection depth"
    quicker = QUICKER
    stand_in = "refined-projection"

    def fewest_rows(self, d: int) -> int:
        return 2 * d  # Of fewer, over half lie on one hyperplane.

    def is_known_to_be_slow(self, n: int, d: int) -> bool:
        return estimated_steps(n, d, n) > SOME_SECONDS

    def prepare(self, sample: Sample, scheduler: Scheduler) -> None:
        self._span = AffineSpan(sample.values)
        whitening = self._span.whitening()
        white, _ = self._span.whitened(sample.values, whitening)
        self._to_white = whitening @ np.linalg.inv(_axes_along_far_rows(white))
        rows, roundoffs = self._span.whitened(sample.values, self._to_white)
        # A far row's rounding only tilts it. As a padding it would keep many boxes open.
        self._roundoffs = np.minimum(roundoffs, 1e6 * np.median(roundoffs))
        # The bounds are the tighter, the nearer to the origin the median rows are.
        self._centre = np.median(rows, axis=0)
        self._rows = rows - self._centre

    def score(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        is_in_span, (n, d) = self._span.contains(points), self._rows.shape
        depths = is_in_span.astype(float)
        if d == 0 or not is_in_span.any():
            return depths
        distinct, copies = distinct_rows(points[is_in_span])
        if estimated_steps(n, d, len(distinct)) > MOST_STEPS:
            raise TooCostlyError(
                f"The exact projection depths among {n} rows in {d} dimensions need over "
                f"{MOST_STEPS:.0e} steps, about a day on one core. {QUICKER}"
            )
        places, roundoffs = self._span.whitened(distinct, self._to_white)
        places -= self._centre
        order = _by_direction(places)
        job = ExactJob(self._rows, self._roundoffs, places[order], roundoffs[order])
        scheduler.run(job)
        depths[is_in_span] = 1 / (1 + job.outlyingness[np.argsort(order)][copies])
        if flattened := np.count_nonzero(depths[is_in_span] == 0):
            warn(
                f"Over half the data lies on one hyperplane, so {flattened} point(s) off it "
                "have projection depth 0. Ties are a cause, and so is n < 2d. Try "
                "approximate_projection_depth(directions='refined')."
            )
        return depths


def _axes_along_far_rows(rows: Matrix) -> Matrix:
    """Return a basis that starts with the farthest rows, so that a box can hug their slabs."""
    lengths, d = row_lengths(rows), rows.shape[1]
    far = unit_rows(rows[np.argsort(-lengths)[: np.count_nonzero(lengths > FAR)]])
    axes, across = np.empty((0, d)), np.eye(d)
    while (is_apart := row_lengths(far @ across.T) > LEAST_SINE).any():
        axes = np.vstack([axes, far[is_apart.argmax()]])
        across = np.linalg.svd(axes)[2][len(axes) :]
    return np.vstack([axes, across])


def _by_direction(places: Matrix) -> Indices:
    """Put together the points that lie along like lines, since they need the same boxes."""
    from scipy.spatial import KDTree  # It is slow to import.

    lines = unit_rows(places * np.where(places[:, :1] < 0, -1, 1))
    return np.asarray(KDTree(lines).indices)
