"""The regions of any depth in the plane, traced on a grid."""

from __future__ import annotations

from typing import Any

import numpy as np
from contourpy import FillType, contour_generator
from matplotlib.path import Path

from depthlib._core.columns import Matrix
from depthlib.fitted._depth import FittedDepth

# The grid has this many points a side, so a cell is a few pixels wide in a figure of usual
# size.
GRID_POINTS = 121
# A grid reaches this share of its contents' range beyond them.
MARGIN = 0.1
# Coarser grids first find the extent of the shallowest region. Each may be twice as wide as the
# last, and after this many the region counts as unbounded.
SCOUTING_POINTS = 31
MOST_SCOUTS = 20
# A depth that equals a level but for rounding is in its region.
SAME_DEPTH = 1e-9


def usual_levels(depths: Matrix) -> list[float]:
    """Return round levels whose regions hold about 90%, 80%, ... and 10% of the rows."""
    deciles = np.quantile(depths, np.arange(1, 10) / 10, method="lower")
    for digits in range(2, 16):
        levels = {float(f"{decile:.{digits}g}") for decile in deciles}
        if len(levels) >= len(np.unique(deciles.astype(np.float32))):
            break
    # Rounding must not lift a level above every depth, nor may one hold the whole plane.
    return sorted({min(level, depths.max()) for level in levels if level != 0})


def level_sets(
    fit: FittedDepth, rows: Matrix, depths: Matrix, levels: list[float]
) -> list[Path]:
    """Return the outline of each region, which may have several parts, holes, or no points."""
    if not levels:
        return []
    inner = rows[depths >= min(min(levels), np.median(depths))]
    centre, axes = _frame_of_region(fit, inner, min(levels))
    grid = _square_grid(GRID_POINTS)
    x, y = grid.T.reshape(2, GRID_POINTS, GRID_POINTS)
    heights = fit.score(centre + grid @ axes).reshape(x.shape)
    tracer: Any = contour_generator(x, y, heights, fill_type=FillType.OuterCode)
    outlines = []
    for level in levels:
        corners, codes = tracer.filled(level - SAME_DEPTH * abs(level), np.inf)
        parts = [
            Path(centre + each @ axes, code) for each, code in zip(corners, codes, strict=True)
        ]
        outlines.append(Path.make_compound_path(*parts))
    return outlines


def _square_grid(count: int) -> Matrix:
    """Return count by count points that fill the square from -1 to 1."""
    steps = np.linspace(-1, 1, count)
    return np.reshape(np.meshgrid(steps, steps), (2, -1)).T


def _frame_of_region(fit: FittedDepth, rows: Matrix, level: float) -> tuple[Matrix, Matrix]:
    """Return a box that holds these rows and the region, whose shape may be unlike theirs."""
    grid = _square_grid(SCOUTING_POINTS)
    is_on_rim = np.abs(grid).max(axis=1) == 1
    centre, axes = _frame(rows)
    for _ in range(MOST_SCOUTS):
        places = centre + grid @ axes
        is_inside = fit.score(places) >= level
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
