"""The horizontal axis of a plot of curves."""

from __future__ import annotations

from contextlib import suppress
from datetime import date
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num

from depthlib._checks.arrays import Matrix
from depthlib.depths.curves._curves import check_grid
from depthlib.plot._axes import plain

MOST_TICKS = 12
# A tick's label is cut to this many characters.
LONGEST_TICK = 20
# Labels with more characters than this in all must be slanted.
LEVEL_TEXT = 48


def time_axis(ax: Axes, times: Any, p: int) -> Matrix:
    """Mark p times on the axis, and return their places.

    Rising numbers and dates stand where they belong, and other names at equal steps.
    """
    steps = np.arange(p, dtype=float)
    if times is None:
        return steps
    times = np.asarray(times) if isinstance(times, np.ndarray) else list(times)
    with suppress(TypeError, ValueError):
        places = check_grid(times, p)
        if isinstance(times[0], date | np.datetime64):
            ax.xaxis_date(zone := getattr(times[0], "tzinfo", None))
            ax.xaxis.set_major_locator(locator := AutoDateLocator(zone))
            ax.xaxis.set_major_formatter(ConciseDateFormatter(locator, zone))
            return np.asarray(date2num(times))
        if isinstance(times[0], Real | str) and not isinstance(times[0], np.timedelta64):
            return places
    shown = range(0, p, -(-p // MOST_TICKS))
    names = [str(times[time])[:LONGEST_TICK] for time in shown]
    is_long = len(names) * max(map(len, names)) > LEVEL_TEXT
    style: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(shown, list(map(plain, names)), **style if is_long else {})
    return steps
