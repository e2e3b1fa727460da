"""Exact and fast statistical data depth."""

from depthlib.halfspace._bounds import HalfspaceBounds, halfspace_bounds
from depthlib.halfspace._depth import halfspace_depth
from depthlib.regions._region import Region
from depthlib.zonoid._depth import BoundSequence, zonoid_bound_sequence, zonoid_depth
from depthlib.zonoid._region import zonoid_region

__version__ = "0.1.0"
__all__ = [
    "BoundSequence",
    "HalfspaceBounds",
    "Region",
    "halfspace_bounds",
    "halfspace_depth",
    "zonoid_bound_sequence",
    "zonoid_depth",
    "zonoid_region",
]
