"""Exact and fast statistical data depth."""

from depthlib.elliptical._depth import elliptical_depth, spherical_depth
from depthlib.elliptical._median import elliptical_median, spherical_median
from depthlib.halfspace._bounds import HalfspaceBounds, halfspace_bounds
from depthlib.halfspace._depth import halfspace_depth
from depthlib.location._median import Median
from depthlib.location._tyler import LocationScatter, hettmansperger_randles, tyler_scatter
from depthlib.regions._region import Region
from depthlib.simplicial._depth import simplicial_depth
from depthlib.zonoid._depth import BoundSequence, zonoid_bound_sequence, zonoid_depth
from depthlib.zonoid._region import zonoid_region

__version__ = "0.1.0"
__all__ = [
    "BoundSequence",
    "HalfspaceBounds",
    "LocationScatter",
    "Median",
    "Region",
    "elliptical_depth",
    "elliptical_median",
    "halfspace_bounds",
    "halfspace_depth",
    "hettmansperger_randles",
    "simplicial_depth",
    "spherical_depth",
    "spherical_median",
    "tyler_scatter",
    "zonoid_bound_sequence",
    "zonoid_depth",
    "zonoid_region",
]
