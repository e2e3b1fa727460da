"""Group planar points into small blocks of neighbours, each with a bounding box.

This is the sort-tile-recursive packing of Leutenegger, Lopez and Edgington (1997).
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray


def pack_blocks(
    points: NDArray[np.float64], size: int
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Order points of shape (2, n) so that each `size` of them in turn lie close together.

    Return the order, and the boxes as four rows: the centre's x and y, and the two
    half-widths. A block that is not full, or that holds a NaN, has a box of NaN.
    """
    n = points.shape[1]
    count = -(-n // size)
    strips = math.isqrt(count)
    keys = np.full((2, strips * size * -(-count // strips)), np.inf)
    keys[:, :n] = np.where(np.isnan(points), np.inf, points)
    by_x = np.argsort(keys[0]).reshape(strips, -1)
    order = np.take_along_axis(by_x, np.argsort(keys[1, by_x]), axis=1)
    order = order[order < n]

    packed = np.full((2, count * size), np.nan)
    packed[:, :n] = points[:, order]
    starts = np.arange(count) * size
    low = np.minimum.reduceat(packed, starts, axis=1)
    high = np.maximum.reduceat(packed, starts, axis=1)
    return order, np.concatenate([high + low, high - low]) / 2
