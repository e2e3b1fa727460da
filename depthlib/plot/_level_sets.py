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
# The first grid reaches this share of its rows' range beyond them. It is then doubled, up to
# this many times, until the shallowest region lies within it.
MARGIN = 0.1
MOST_DOUBLINGS = 8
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
    centre, axes = _frame(inner)
    steps = np.linspace(-1, 1, GRID_POINTS)
    x, y = np.meshgrid(steps, steps)
    grid = np.column_stack([x.ravel(), y.ravel()])
    rim = grid[np.abs(grid).max(axis=1) == 1]
    for _ in range(MOST_DOUBLINGS):
        if fit.score(centre + rim @ axes).max() < min(levels):
            break
        axes = 2 * axes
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
