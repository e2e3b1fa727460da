"""Plots of depth. Each takes a matplotlib Axes as `ax`, and returns it."""

from depthlib.plot._contours import contours

__all__ = ["contours"]
