"""Plots of depth. Each takes a matplotlib Axes as `ax`, and returns it."""

from depthlib.plot._bagplot import bagplot
from depthlib.plot._bagplot_matrix import bagplot_matrix
from depthlib.plot._cell_map import cell_map
from depthlib.plot._contours import contours
from depthlib.plot._dd_plot import dd_plot
from depthlib.plot._envelope import envelope
from depthlib.plot._functional_boxplot import functional_boxplot
from depthlib.plot._outlier_map import outlier_map
from depthlib.plot._region import region
from depthlib.plot._scale_curve import scale_curve

__all__ = [
    "bagplot",
    "bagplot_matrix",
    "cell_map",
    "contours",
    "dd_plot",
    "envelope",
    "functional_boxplot",
    "outlier_map",
    "region",
    "scale_curve",
]
