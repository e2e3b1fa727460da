"""A census of the cone algorithm's search."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.inputs import check_data_and_points
from depthlib._core.columns import Columns
from depthlib._core.scheduler import MOST_STEPS, Scheduler
from depthlib.depths.halfspace._papers.jobs import ConeJob
from depthlib.depths.halfspace._refusals import explaining_refusals


@dataclass(frozen=True, eq=False, kw_only=True)
class ConeSegmentation:
    """The result of `cone_segmentation`.

    Attributes
    ----------
    depth : float
        The point's halfspace depth.
    cones : ndarray
        The number of cones in each generation, up to the equator; the other half of the
        sphere mirrors them. It is empty if n <= d or d = 1, where no search is needed.
    linear_programs, cache_hits : int
        How many tests for a facet the simplex method settled, and how many a cached basis.

    See Also
    --------
    cone_segmentation : The function that returns it.

    Notes
    -----
    A cone's generation is the number of hyperplanes between it and the first cone [1]_.

    References
    ----------
    .. [1] Mozharovskyi, P. (2016). Tukey depth: linear programming and applications.
       arXiv:1603.00069.

    Examples
    --------
    >>> from depthlib import cone_segmentation
    >>> cone_segmentation([[1, 0], [-1, 1], [-1, -2]], [0, 0]).cones
    array([1, 2])
    """

    depth: float
    cones: NDArray[np.int64]
    linear_programs: int
    cache_hits: int


def cone_segmentation(
    data: ArrayLike, point: ArrayLike, *, progress: bool = True
) -> ConeSegmentation:
    r"""Run ``halfspace_depth(method="cones")`` for one point, and count what it does.

    Parameters
    ----------
    data : array-like of shape (n, d)
        The sample, in general position with the point.
    point : array-like of shape (d,)
        The apex of the cones.
    progress : bool, default True
        As in `halfspace_depth`.

    Returns
    -------
    ConeSegmentation
        The depth, the cones of each generation, and the linear programs.

    See Also
    --------
    halfspace_depth : Its default method is far quicker.

    Notes
    -----
    The hyperplanes :math:`u'(x_i - z) = 0` part the directions :math:`u` into cones, in each of
    which the count :math:`\#\{i : u'(x_i - z) > 0\}` is constant. Algorithm 1 of [1]_ visits
    them breadth first. A linear program says whether a hyperplane is a facet of a cone, and so
    leads to a neighbour. The least count, over n, is the depth of :math:`z`.

    References
    ----------
    .. [1] Mozharovskyi, P. (2016). Tukey depth: linear programming and applications.
       arXiv:1603.00069.

    Examples
    --------
    >>> from depthlib import cone_segmentation
    >>> round(cone_segmentation([[1, 0], [-1, 1], [-1, -2]], [0, 0]).depth * 3)
    1
    """
    scheduler = Scheduler(1, progress, "cone segmentation")
    columns = Columns(*check_data_and_points(data, point))
    if len(columns.points) != 1:
        raise ValueError(f"point has {len(columns.points)} rows. Pass a single point.")
    job = ConeJob(columns, columns.points, MOST_STEPS, False)
    with explaining_refusals(columns.n, np.arange(1), "cones"):
        scheduler.run(job)
    cones, programs, hits = job.census
    depth = float(job.counts[0] / columns.n)
    return ConeSegmentation(depth=depth, cones=cones, linear_programs=programs, cache_hits=hits)
