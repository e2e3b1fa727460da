"""Legends that cover no data."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.transforms import offset_copy

from depthlib.plot._axes import plain

# A legend keeps this many pixels from the data, since a later layout moves both a little.
CLEARANCE = 6
# The ticks and the label of an axis take this many points.
BELOW = 30
# Among more observations than this, seeking the best place inside the Axes is slow.
MOST_SEARCHED = 5000


def add_legend(ax: Axes, keys: Sequence[Artist], names: Iterable[object], n: int = 0) -> None:
    """Name the groups of n observations: inside the Axes if there is room, or else beside."""
    legend = ax.legend(keys, [""] * len(keys), loc=0 if n < MOST_SEARCHED else 1, frameon=True)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(plain(name))  # Passed above, a name that begins with _ could be dropped.
    clear_of_data(ax)


def clear_of_data(ax: Axes) -> None:
    """Move the legend to the right of the Axes, if it covers a point, a line or a region."""
    legend = ax.get_legend()
    assert legend is not None
    ax.autoscale_view()
    box = legend.get_window_extent().padded(CLEARANCE)
    covers = False
    for dots in ax.collections:
        places = dots.get_offset_transform().transform(np.ma.filled(dots.get_offsets(), np.nan))
        covers |= box.count_contains(places) > 0
    for each in ax.collections:
        if isinstance(each, LineCollection | PolyCollection):
            paths = map(each.get_transform().transform_path, each.get_paths()[:MOST_SEARCHED])
            is_filled = isinstance(each, PolyCollection)
            covers |= any(path.intersects_bbox(box, is_filled) for path in paths)
    shapes = [(each.get_path(), each.get_transform(), False) for each in ax.lines]
    shapes += [(each.get_path(), each.get_transform(), True) for each in ax.patches]
    for path, transform, is_filled in shapes:
        covers |= transform.transform_path(path).intersects_bbox(box, is_filled)
    if covers:
        legend.set_loc("upper left")
        legend.set_bbox_to_anchor((1, 1))
        _make_room(ax, legend.get_window_extent().width, 0)


def legend_below(
    ax: Axes, keys: Sequence[Artist], names: Sequence[str], gap: float = BELOW
) -> None:
    """Put a legend of one row under the axis, where no layout moves it over the data."""
    shift = offset_copy(ax.transAxes, ax.figure.figure, y=-gap, units="points")
    legend = ax.legend(
        keys,
        names,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=shift,
        ncols=len(keys),
        frameon=False,
        columnspacing=1,
        handlelength=1.3,
        handletextpad=0.5,
    )
    _make_room(ax, 0, legend.get_window_extent().height)


def _make_room(ax: Axes, right: float, below: float) -> None:
    """Shrink the Axes by so many pixels, unless the figure lays itself out."""
    figure = ax.figure.figure
    if figure.get_layout_engine() is None:
        x, y, width, height = ax.get_position(original=True).bounds
        right = min(right / ax.figure.bbox.width, width / 2)
        below = min(below / ax.figure.bbox.height, height / 2)
        ax.set_position((x, y + below, width - right, height - below))
