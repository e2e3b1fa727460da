"""The spatial median."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from depthlib._checks.inputs import check_data
from depthlib._core.scheduler import Scheduler
from depthlib.depths.spatial._depth import spatial_depth
from depthlib.location import euclidean_metric, least_distance_point
from depthlib.location._median import Median


def spatial_median(
    data: ArrayLike, *, n_threads: int | None = None, progress: bool = True
) -> Median:
    r"""Find the point with the least sum of Euclidean distances to the rows.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    Median
        Its `depth` is the spatial depth, which is 1 unless the median is a row. `exact` says
        that the condition below holds to rounding, so no point has a greater L2 depth.

    See Also
    --------
    hettmansperger_randles : Its affine equivariant form, for columns in different units.

    Notes
    -----
    It minimises :math:`\sum_i \|x_i - z\|`. A point :math:`z` does so if and only if [1]_

    .. math::
        \Big\|\sum_{x_i \ne z} \frac{x_i - z}{\|x_i - z\|}\Big\| \le \#\{i : x_i = z\}.

    Newton's method finds it. It is unique unless the rows lie on a line, where it is the usual
    median. It withstands almost n / 2 outliers.

    References
    ----------
    .. [1] Vardi, Y. and Zhang, C.-H. (2000). The multivariate L1-median and associated data
       depth. Proceedings of the National Academy of Sciences 97, 1423-1426.

    Examples
    --------
    >>> from depthlib import spatial_median
    >>> spatial_median([[0, 0], [0, 2], [2, 0], [900, 900]]).location.round(9)
    array([1., 1.])
    """
    scheduler = Scheduler(n_threads, progress, "spatial median")
    table = check_data(data)
    sample = table.values
    if len(sample) == 1:
        return Median(location=sample[0].copy(), depth=1.0, exact=True)
    metric = euclidean_metric(table)
    varies = metric.standardiser.columns.spread > 0
    rows = metric.coordinates(sample) * varies
    near = float(np.linalg.norm(metric.standardiser.roundoff * metric.whiten * varies))
    centre, converged = least_distance_point(rows, near, scheduler)
    at_row = np.flatnonzero((rows == centre).all(axis=1))
    location = sample[at_row[0]].copy() if len(at_row) else metric.locations(centre[None])[0]
    depth = float(spatial_depth(sample, location[None], n_threads=1, progress=False)[0])
    return Median(location=location, depth=depth, exact=converged)
