"""Plots of depth. Each takes a matplotlib Axes as `ax`, and returns it."""

from depthlib.plot._bagplot import bagplot
from depthlib.plot._contours import contours
from depthlib.plot._dd_plot import dd_plot
from depthlib.plot._functional_boxplot import functional_boxplot
from depthlib.plot._outlier_map import outlier_map

__all__ = ["bagplot", "contours", "dd_plot", "functional_boxplot", "outlier_map"]
