"""The result of a depth median."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Median:
    r"""A deepest point.

    Attributes
    ----------
    location : ndarray of shape (d,)
        The point.
    depth : float
        Its depth.
    exact : bool
        Whether it is proven that no point is deeper. If not, it is the best of a search.

    See Also
    --------
    halfspace_median, spatial_median, spherical_median, elliptical_median : They return one.

    Notes
    -----
    Each depth :math:`D` defines a median, :math:`\arg\max_z D(z)` [1]_. Several points may
    attain it, and each function says which one it returns.

    References
    ----------
    .. [1] Zuo, Y. and Serfling, R. (2000). General notions of statistical depth function. The
       Annals of Statistics 28, 461-482.

    Examples
    --------
    >>> from depthlib import spherical_median
    >>> spherical_median([1, 2, 7])
    Median(location=array([2.]), depth=1.0, exact=True)
    """

    location: NDArray[np.float64]
    depth: float
    exact: bool
