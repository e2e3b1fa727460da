"""Exact and fast statistical data depth."""

from importlib import import_module
from typing import TYPE_CHECKING

from depthlib import _built, _moved  # noqa: F401
from depthlib._checks.errors import TooCostlyError
from depthlib.bag._distance import Bagdistance, bagdistance
from depthlib.depths.elliptical._depth import elliptical_depth, spherical_depth
from depthlib.depths.elliptical._median import elliptical_median, spherical_median
from depthlib.depths.halfspace._approximate import approximate_halfspace_depth
from depthlib.depths.halfspace._bounds import HalfspaceBounds, halfspace_bounds
from depthlib.depths.halfspace._connections import (
    Solution,
    densest_hemisphere,
    maximum_feasible_subsystem,
    regression_depth,
    separating_direction,
)
from depthlib.depths.halfspace._depth import halfspace_depth
from depthlib.depths.halfspace._median import halfspace_median
from depthlib.depths.halfspace._region import halfspace_region
from depthlib.depths.halfspace._segmentation import ConeSegmentation, cone_segmentation
from depthlib.depths.l2._depth import l2_depth
from depthlib.depths.lens._depth import lens_depth
from depthlib.depths.mahalanobis._depth import mahalanobis_depth
from depthlib.depths.neighborhood._depth import neighborhood_depth
from depthlib.depths.oja._depth import oja_depth
from depthlib.depths.peeling._depth import peeling_depth
from depthlib.depths.projection._depth import approximate_projection_depth
from depthlib.depths.projection._exact import projection_depth
from depthlib.depths.simplicial._depth import simplicial_depth
from depthlib.depths.spatial._depth import spatial_depth
from depthlib.depths.spatial._median import spatial_median
from depthlib.depths.zonoid._depth import BoundSequence, zonoid_bound_sequence, zonoid_depth
from depthlib.depths.zonoid._region import zonoid_region
from depthlib.fitted._depth import Depth, FittedDepth
from depthlib.inference._confidence import ConfidenceRegion, confidence_region
from depthlib.inference._location import LocationTest, location_test
from depthlib.inference._reference import ReferenceRegion, reference_region
from depthlib.inference._test import DepthTest, depth_test
from depthlib.location._median import Median
from depthlib.location._tyler import LocationScatter, hettmansperger_randles, tyler_scatter
from depthlib.outliers._find import Outliers, find_outliers
from depthlib.reader._table import Table, read_table
from depthlib.regions._region import Region
from depthlib.summaries._scale_curve import ScaleCurve, scale_curve
from depthlib.summaries._trimmed_mean import trimmed_mean

if TYPE_CHECKING:
    from depthlib import compendium, datasets, functional, plot
    from depthlib.learn._bag_detector import BagOutlierDetector
    from depthlib.learn._dd_alpha import DDAlphaClassifier
    from depthlib.learn._deepest_regression import DeepestRegression
    from depthlib.learn._depth_detector import DepthOutlierDetector
    from depthlib.learn._depth_pca import DepthPCA
    from depthlib.learn._minimum_error import MinimumErrorClassifier
    from depthlib.learn._robpca import RobPCA
    from depthlib.learn._transformer import DepthTransformer

__version__ = "0.4.0"
__all__ = [
    "BagOutlierDetector",
    "Bagdistance",
    "BoundSequence",
    "ConeSegmentation",
    "ConfidenceRegion",
    "DDAlphaClassifier",
    "DeepestRegression",
    "Depth",
    "DepthOutlierDetector",
    "DepthPCA",
    "DepthTest",
    "DepthTransformer",
    "FittedDepth",
    "HalfspaceBounds",
    "LocationScatter",
    "LocationTest",
    "Median",
    "MinimumErrorClassifier",
    "Outliers",
    "ReferenceRegion",
    "Region",
    "RobPCA",
    "ScaleCurve",
    "Solution",
    "Table",
    "TooCostlyError",
    "approximate_halfspace_depth",
    "approximate_projection_depth",
    "bagdistance",
    "compendium",
    "cone_segmentation",
    "confidence_region",
    "datasets",
    "densest_hemisphere",
    "depth_test",
    "elliptical_depth",
    "elliptical_median",
    "find_outliers",
    "functional",
    "halfspace_bounds",
    "halfspace_depth",
    "halfspace_median",
    "halfspace_region",
    "hettmansperger_randles",
    "l2_depth",
    "lens_depth",
    "location_test",
    "mahalanobis_depth",
    "maximum_feasible_subsystem",
    "neighborhood_depth",
    "oja_depth",
    "peeling_depth",
    "plot",
    "projection_depth",
    "read_table",
    "reference_region",
    "regression_depth",
    "scale_curve",
    "separating_direction",
    "simplicial_depth",
    "spatial_depth",
    "spatial_median",
    "spherical_depth",
    "spherical_median",
    "trimmed_mean",
    "tyler_scatter",
    "zonoid_bound_sequence",
    "zonoid_depth",
    "zonoid_region",
]

_moved.keep_former_names(__name__, _moved.MOVED)

# These need scikit-learn, so they load on first use, as the subpackages do.
_ESTIMATORS = {
    "BagOutlierDetector": "_bag_detector",
    "DDAlphaClassifier": "_dd_alpha",
    "DepthPCA": "_depth_pca",
    "DepthOutlierDetector": "_depth_detector",
    "DepthTransformer": "_transformer",
    "DeepestRegression": "_deepest_regression",
    "MinimumErrorClassifier": "_minimum_error",
    "RobPCA": "_robpca",
}

if not TYPE_CHECKING:  # else a type checker would accept any name

    def __getattr__(name: str) -> object:
        if name in _ESTIMATORS:
            return getattr(import_module(f"depthlib.learn.{_ESTIMATORS[name]}"), name)
        if name in ("compendium", "datasets", "functional", "plot"):
            return import_module(f"depthlib.{name}")
        raise AttributeError(f"module 'depthlib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
