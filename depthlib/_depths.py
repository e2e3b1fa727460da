"""The table of depths, by the names that the estimators and the commands take."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from depthlib._core.columns import Matrix
from depthlib.elliptical._depth import elliptical_depth, spherical_depth
from depthlib.halfspace._approximate import approximate_halfspace_depth
from depthlib.halfspace._depth import halfspace_depth
from depthlib.l2._depth import l2_depth
from depthlib.lens._depth import lens_depth
from depthlib.mahalanobis._depth import mahalanobis_depth
from depthlib.oja._depth import oja_depth
from depthlib.peeling._depth import peeling_depth
from depthlib.projection._depth import approximate_projection_depth
from depthlib.simplicial._depth import simplicial_depth
from depthlib.spatial._depth import spatial_depth
from depthlib.zonoid._depth import zonoid_depth

Depth = Callable[..., Matrix]


@dataclass(frozen=True)
class Traits:
    """What the estimators, the commands and the contract test must know of a depth."""

    function: Depth
    # The second allows only a common unit, and the third no change of unit.
    invariance: Literal["affine", "orthogonal", "rigid"]
    zero_outside_hull: bool = False
    greatest: float = 1  # no point of a large sample without ties is deeper
    # A closed form for a row's depth among the others, from that among all n in d columns.
    held_out: Callable[[Matrix, int, int], Matrix] | None = None

    def fewest_rows(self, d: int) -> int:
        """Return the rows that it needs to tell points apart: enough to span, or a pair."""
        return d + 1 if self.invariance == "affine" else 2


def _without_one_row(depths: Matrix, n: int, d: int) -> Matrix:
    return (n * depths - 1) / (n - 1)


def _without_its_pairs(depths: Matrix, n: int, d: int) -> Matrix:
    return (n * depths - 2) / (n - 2)


def _without_its_simplices(depths: Matrix, n: int, d: int) -> Matrix:
    return (n * depths - d - 1) / (n - d - 1)


DEPTHS = {
    "halfspace": Traits(halfspace_depth, "affine", True, 0.5, _without_one_row),
    "approximate-halfspace": Traits(approximate_halfspace_depth, "affine", greatest=0.5),
    "zonoid": Traits(zonoid_depth, "affine", True, held_out=_without_one_row),
    "spherical": Traits(spherical_depth, "orthogonal", held_out=_without_its_pairs),
    "elliptical": Traits(elliptical_depth, "affine"),
    "simplicial": Traits(simplicial_depth, "affine", True, held_out=_without_its_simplices),
    "mahalanobis": Traits(mahalanobis_depth, "affine"),
    "mahalanobis-mcd": Traits(partial(mahalanobis_depth, method="mcd"), "affine"),
    "spatial": Traits(spatial_depth, "orthogonal", held_out=_without_one_row),
    "affine-spatial": Traits(partial(spatial_depth, scatter="covariance"), "affine"),
    "approximate-projection": Traits(approximate_projection_depth, "affine"),
    "refined-projection": Traits(
        partial(approximate_projection_depth, directions="refined"), "affine"
    ),
    "oja": Traits(oja_depth, "affine"),
    "l2": Traits(l2_depth, "rigid"),
    "lens": Traits(lens_depth, "orthogonal", held_out=_without_its_pairs),
    "peeling": Traits(peeling_depth, "affine", True, 0.5),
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
    function = DEPTHS[depth].function
    taken = inspect.signature(function).parameters
    return function(data, points, **{k: v for k, v in options.items() if k in taken})
