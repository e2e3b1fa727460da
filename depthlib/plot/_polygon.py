"""Polygons whose edges are straight in the data, on any scale of the axes."""

from __future__ import annotations

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.path import Path

from depthlib._checks.arrays import Matrix

# A whole outline has this many pieces, since a log axis stretches one end of an edge very much.
PIECES = 20_000


class DataPolygon(Polygon):
    """A polygon whose edges bend with a log axis, even one that is chosen later."""

    def get_path(self) -> Path:
        """Return the outline, cut into short pieces unless both axes are linear."""
        path, ax = super().get_path(), self.axes
        if ax is None or ax.get_xscale() == ax.get_yscale() == "linear":
            return path
        return Path(path.vertices).interpolated(max(PIECES // len(path), 8))


def add_polygon(ax: Axes, corners: Matrix, **style: Any) -> DataPolygon:
    """Draw a filled polygon, as `ax.fill` does."""
    polygon = DataPolygon(corners, **style)
    ax.add_patch(polygon)
    ax.autoscale_view()
    return polygon
