"""Depths and outliers of curves. Each curve is a row, and all share the same times."""

from depthlib.functional._band import band_depth, modified_band_depth
from depthlib.functional._extremal import extremal_depth
from depthlib.functional._integrated import integrated_depth
from depthlib.functional._outliers import CurveOutliers, find_outliers

__all__ = [
    "CurveOutliers",
    "band_depth",
    "extremal_depth",
    "find_outliers",
    "integrated_depth",
    "modified_band_depth",
]
