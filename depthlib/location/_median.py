"""The result of a depth median."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Median:
    """A deepest point.

    Attributes
    ----------
    location : ndarray of shape (d,)
        The point.
    depth : float
        Its depth.
    exact : bool
        Whether it is proven that no point is deeper. If not, it is the best of a search.

    Examples
    --------
    >>> from depthlib import spherical_median
    >>> spherical_median([1, 2, 7])
    Median(location=array([2.]), depth=1.0, exact=True)
    """

    location: NDArray[np.float64]
    depth: float
    exact: bool
