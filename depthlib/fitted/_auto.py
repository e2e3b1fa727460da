"""The rules for "auto". Each is named by its purpose, and gives a name from the table.

No depth is the best for every purpose. A classifier needs one that tells new points apart, a
test one that is quick for a thousand permutations, and a ranking one that seldom ties.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib._core.span import AffineSpan
from depthlib.depths.halfspace._depth import exact_is_quick
from depthlib.location._huber import ROWS_PER_COLUMN

# The constants are set by judgement. They are part of the released defaults, and so stay.

# With more rows than this, a ranking takes the depths in a random sample of this size. Its time
# is then linear in the rows.
MOST_REFERENCE_ROWS = 5000
# For each dimension, the rows that a class needs for the halfspace depth. With fewer, most new
# points lie outside every hull.
ROWS_FOR_HALFSPACE = {1: 20, 2: 30, 3: 50}
# A class needs this many rows for each column, to have a covariance of its own.
ROWS_FOR_COVARIANCE = 5
# With more columns than this, factorising a scatter for each class and fold takes too long.
MOST_SHRUNK_COLUMNS = 200
# With more columns than this, directions that are normal to d rows are slow and say little.
MOST_FOR_AFFINE_DIRECTIONS = 50
# With more columns than this, a few thousand random points no longer measure a volume.
MOST_FOR_VOLUMES = 20
# A column in which a larger share of the rows have one value is heavily tied.
MOST_EQUAL = 0.12
# If a larger share of the distinct rows have one halfspace depth, it ranks too little.
MOST_TIED = 0.25
# Beyond these values of n d^2 and n^2 d, the refined depths take more than some seconds.
MOST_PROBING = 1e7
MOST_CLIMBING = 2e9


def for_ranking(n: float) -> tuple[str, dict[str, Any]]:
    """Choose for `Depth` itself, the summaries and contours, and give the options too.

    The refined projection depth is robust, is affine invariant, and seldom ties.
    """
    if n > MOST_REFERENCE_ROWS:
        return "refined-projection", {"max_rows": MOST_REFERENCE_ROWS}
    return "refined-projection", {}


def for_classifying(classes: list[Matrix]) -> str:
    """Choose for `DDAlphaClassifier`: the freest depth that the smallest class can bear."""
    d, sizes = classes[0].shape[1], [len(rows) for rows in classes]
    if min(sizes) < ROWS_FOR_COVARIANCE * d:
        return "shrunk-spatial"
    if any(AffineSpan(rows).dimension < d for rows in classes):
        return "shrunk-spatial"
    suits_halfspace = d in ROWS_FOR_HALFSPACE and min(sizes) >= ROWS_FOR_HALFSPACE[d]
    if suits_halfspace and exact_is_quick(sum(sizes), d):
        return "halfspace"
    return "affine-spatial"


def for_features(d: int) -> str:
    """Choose for `DepthTransformer`. Neither depth vanishes outside a hull, or needs n > d."""
    if d <= MOST_SHRUNK_COLUMNS:
        return "shrunk-spatial"
    return "scaled-spatial"


def for_components(n: int, d: int) -> str:
    """Choose for `DepthPCA`: the paper's depth, or the nearest to it that is quick."""
    if exact_is_quick(n, d):
        return "halfspace"
    if d <= MOST_FOR_AFFINE_DIRECTIONS:
        return "approximate-halfspace"
    return "spatial"


def for_testing() -> str:
    """Choose for `depth_test`. One matrix product gives this depth for all permutations."""
    return "whitened-spatial"


def for_new_rows() -> str:
    """Choose for `DepthOutlierDetector`. This depth follows clusters and curved shapes."""
    return "neighborhood"


def for_reference_regions(rows: Matrix) -> list[tuple[str, dict[str, Any]]]:
    """List the depths that `reference_region` compares, from the simplest shape on."""
    n, d = rows.shape
    local: list[tuple[str, dict[str, Any]]] = [("neighborhood", {})]
    if n < ROWS_FOR_COVARIANCE * d or d > MOST_FOR_VOLUMES or AffineSpan(rows).dimension < d:
        return local
    # Among many ties the projection depth is 0 for most points.
    if (
        max(np.unique(column, return_counts=True)[1].max() for column in rows.T)
        > MOST_EQUAL * n
    ):
        return [("mahalanobis", {}), *local]
    skewed = {"scale": "directional", "max_rows": MOST_REFERENCE_ROWS}
    return [("mahalanobis", {}), ("approximate-projection", skewed), *local]


def for_curves() -> str:
    """Choose for whatever orders whole curves. This depth is quick, and seldom ties."""
    return "modified-band"


def for_each_time() -> str:
    """Choose for `integrated_depth`, as its sources do."""
    return "halfspace"


class ReportRule(NamedTuple):
    """What a report tries for its ranking, in turn.

    Attributes
    ----------
    tries_exact : bool
        Whether to compute the exact halfspace depths. They rank unless over MOST_TIED tie.
    probes : bool
        Otherwise, whether to look for such ties by the approximate depths of a few rows.
    fallback : str or None
        The depth that ranks if the halfspace depth does not. None is the outlier score.
    """

    tries_exact: bool
    probes: bool
    fallback: str | None


def for_report(n: int, d: int, exact: bool | None) -> ReportRule:
    """Choose for a report. `exact` asks for the exact depth, or against it, or is None."""
    tries_exact = exact_is_quick(n, d) if exact is None else bool(exact)
    can_climb = n >= ROWS_PER_COLUMN * d and n * n * d <= MOST_CLIMBING
    fallback = "refined-projection" if can_climb else None
    return ReportRule(tries_exact, n * d * d < MOST_PROBING, fallback)
