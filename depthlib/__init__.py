"""Exact and fast statistical data depth."""

from depthlib.halfspace._bounds import HalfspaceBounds, halfspace_bounds
from depthlib.halfspace._depth import halfspace_depth

__version__ = "0.1.0"
__all__ = ["HalfspaceBounds", "halfspace_bounds", "halfspace_depth"]
