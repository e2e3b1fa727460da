"""The regions of any depth in the plane, traced on a grid."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.path import Path

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Matrix
from depthlib._core.columns import GOLDEN_RATIO
from depthlib.fitted._depth import FittedDepth

Score = Callable[[Matrix], Matrix]

# The grid has this many points a side, so a cell is a few pixels wide in a figure of usual
# size.
GRID_POINTS = 121
# A grid reaches this share of its contents' range beyond them.
MARGIN = 0.1
# Up to this many coarser grids first find the extent of a region. Each may be twice as wide as
# the last.
SCOUTING_POINTS = 31
MOST_SCOUTS = 20
# A region that covers less than this share of a grid is traced on a grid of its own.
LEAST_FILLED = 0.05
# A region that reaches this many times as far as the rows has no end.
FAR_AWAY = 1e9
# A point is just beside a row at this share of the rows' spread.
BESIDE = 1e-6
# A depth that equals a level but for rounding is in its region.
SAME_DEPTH = 1e-9


def depths_beside(fit: FittedDepth, rows: Matrix) -> Matrix:
    """Return the depths just beside the rows, since a counting depth has a spike at each."""
    turns = np.arange(1, len(rows) + 1) * GOLDEN_RATIO * 2 * np.pi
    spreads = np.diff(np.quantile(rows, [0.1, 0.9], axis=0), axis=0)
    return fit.score(rows + BESIDE * spreads * np.column_stack([np.cos(turns), np.sin(turns)]))


def usual_levels(depths: Matrix) -> list[float]:
    """Return round levels whose regions hold about 90%, 80%, ... and 10% of the rows."""
    deciles = np.quantile(depths, np.arange(1, 10) / 10, method="lower")
    for digits in range(2, 16):
        levels = {float(f"{decile:.{digits}g}") for decile in deciles}
        if len(levels) >= len(np.unique(deciles.astype(np.float32))):
            break
    # Rounding must not lift a level above every depth, nor may one hold the whole plane.
    return sorted({min(level, depths.max()) for level in levels if level != 0})


def level_sets(score: Score, rows: Matrix, depths: Matrix, levels: list[float]) -> list[Path]:
    """Return the outline of each region, which may have several parts, holes, or no points."""
    grid = _square_grid(GRID_POINTS)
    outlines, heights = [], np.empty(0)
    for level in levels:
        edge = level - SAME_DEPTH * abs(level)
        # The levels rise, and a region that fills little of the last grid gets a finer one.
        if np.count_nonzero(heights >= edge) < LEAST_FILLED * len(grid):
            inner = rows[depths >= min(level, np.sort(depths)[-min(len(rows), 3)])]
            centre, axes = _frame_of_region(score, inner, level)
            heights = score(centre + grid @ axes)
        outlines.append(_outline(heights.reshape(GRID_POINTS, -1), edge, centre, axes))
    return outlines


def _outline(heights: Matrix, level: float, centre: Matrix, axes: Matrix) -> Path:
    x, y = _square_grid(len(heights)).T.reshape(2, *heights.shape)
    tracer: Any = contour_generator(x, y, heights, fill_type="OuterCode")
    parts = zip(*tracer.filled(level, np.inf), strict=True)
    return Path.make_compound_path(*(Path(centre + xy @ axes, codes) for xy, codes in parts))


def _square_grid(count: int) -> Matrix:
    """Return count by count points that fill the square from -1 to 1."""
    steps = np.linspace(-1, 1, count)
    return np.reshape(np.meshgrid(steps, steps), (2, -1)).T


def _frame_of_region(score: Score, rows: Matrix, level: float) -> tuple[Matrix, Matrix]:
    """Return a box that holds these rows and the region, whose shape may be unlike theirs."""
    grid = _square_grid(SCOUTING_POINTS)
    is_on_rim = np.abs(grid).max(axis=1) == 1
    centre, axes = _frame(rows)
    far_away = centre + FAR_AWAY * np.abs(axes).max() * np.vstack([np.eye(2), -np.eye(2)])
    if score(far_away).max() >= level:
        warn("A region has no end, so it is drawn only near the rows.")
        return centre, axes
    for _ in range(MOST_SCOUTS):
        places = centre + grid @ axes
        is_inside = score(places) >= level
        if not is_inside[is_on_rim].any():
            break
        # Where the region runs over the rim, the next box reaches twice as far.
        beyond = centre + 2 * grid[is_inside & is_on_rim] @ axes
        centre, axes = _frame(np.vstack([rows, places[is_inside], beyond]))
    return centre, axes


def _frame(rows: Matrix) -> tuple[Matrix, Matrix]:
    """Return the centre and the half-axes of a box about the rows, along their correlation.

    A grid along the columns would be too coarse for a thin, slanted cloud.
    """
    scales = np.ptp(rows, axis=0)
    scales = np.where(scales > 0, scales, scales.max() or 1)
    standard = (rows - rows.mean(axis=0)) / scales
    directions = np.linalg.eigh(standard.T @ standard)[1].T
    along = standard @ directions.T
    middle, widths = (along.min(axis=0) + along.max(axis=0)) / 2, np.ptp(along, axis=0)
    widths = np.maximum(widths, 0.01 * (widths.max() or 100))  # The rows may lie on a line.
    half_axes = (0.5 + MARGIN) * widths[:, None] * directions * scales
    return rows.mean(axis=0) + middle @ directions * scales, half_axes
