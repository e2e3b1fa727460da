"""The depths by name, for the estimators and the command line."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from depthlib._core.columns import Matrix
from depthlib.elliptical._depth import elliptical_depth, spherical_depth
from depthlib.halfspace._approximate import approximate_halfspace_depth
from depthlib.halfspace._depth import halfspace_depth
from depthlib.other._mahalanobis import mahalanobis_depth
from depthlib.other._projection import approximate_projection_depth
from depthlib.other._spatial import spatial_depth
from depthlib.simplicial._depth import simplicial_depth
from depthlib.zonoid._depth import zonoid_depth

Depth = Callable[..., Matrix]

DEPTHS: dict[str, Depth] = {
    "halfspace": halfspace_depth,
    "approximate-halfspace": approximate_halfspace_depth,
    "zonoid": zonoid_depth,
    "spherical": spherical_depth,
    "elliptical": elliptical_depth,
    "simplicial": simplicial_depth,
    "mahalanobis": mahalanobis_depth,
    "mahalanobis-mcd": partial(mahalanobis_depth, method="mcd"),
    "spatial": spatial_depth,
    "affine-spatial": partial(spatial_depth, scatter="covariance"),
    "approximate-projection": approximate_projection_depth,
}
# The most rows, by dimension, whose exact halfspace depths all take some seconds.
QUICKLY_EXACT = {1: 50_000, 2: 50_000, 3: 5000, 4: 1000, 5: 350, 6: 150, 7: 90, 8: 60}


def exact_is_quick(n: int, d: int) -> bool:
    """Say whether a default may be the exact halfspace depth."""
    return n <= QUICKLY_EXACT.get(d, 40)


def check_depth_name(depth: object) -> None:
    """Refuse an estimator's option `depth` that is no name and no function."""
    if not callable(depth) and not (isinstance(depth, str) and depth in (*DEPTHS, "auto")):
        raise ValueError(
            f"depth must be a function, 'auto' or one of {', '.join(map(repr, DEPTHS))}, but "
            f"is {depth!r}."
        )


def compute_depth(depth: str | Depth, data: Any, points: Any, **options: Any) -> Matrix:
    """Call a depth with those of the options that it takes. A user's function gets none."""
    if not isinstance(depth, str):
        values = np.asarray(depth(data, points), float)
        if values.shape != (len(points),) or not np.isfinite(values).all():
            raise ValueError(
                "The function given as depth must take (data, points), and return one finite "
                "number for each point."
            )
        return values
    taken = inspect.signature(DEPTHS[depth]).parameters
    return DEPTHS[depth](data, points, **{k: v for k, v in options.items() if k in taken})
