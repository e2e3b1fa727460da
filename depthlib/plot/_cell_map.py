"""The flagged rows of a table, cell by cell."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from depthlib._checks.arrays import Indices, Mask, Matrix
from depthlib._checks.inputs import check_data
from depthlib.outliers._find import Outliers, find_outliers
from depthlib.plot._axes import COLOURS, axes_for, ink, paper, plain
from depthlib.plot._labels import shortened
from depthlib.plot._legends import legend_below
from depthlib.plot._rows import row_names

# More rows or columns than these could not be read.
MOST_ROWS, MOST_COLUMNS = 30, 24
# A cell has this height, and this width for each character of its value, in inches.
HEIGHT, WIDTH_OF_CHARACTER = 0.24, 0.075
KINDS = {
    "too high for its row": to_rgba(COLOURS[1]),
    "too low for its row": to_rgba(COLOURS[0]),
    "not odd": to_rgba("grey", 0.18),
}
HIGH, LOW, USUAL = range(3)


class FlaggedCells(NamedTuple):
    """The flagged rows alone, the farthest first."""

    names: Sequence[object]
    values: Matrix
    is_odd: Mask
    expected: Matrix


def cell_map(
    data: ArrayLike,
    outliers: Outliers | None = None,
    *,
    labels: ArrayLike | bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Show the flagged rows of a table, and colour the cells that explain their flags.

    Parameters
    ----------
    data : array-like of shape (n, d)
        The rows that were judged. They may have gaps.
    outliers : Outliers, optional
        The result of `find_outliers` for these rows; by default that of its defaults.
    labels : array-like of shape (n,) or bool, default True
        Names for the rows. True takes a data frame's index, or else the row numbers.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure, whose size suits the cells.

    Returns
    -------
    matplotlib.axes.Axes
        Its mesh has the `gid` "cells".

    See Also
    --------
    depthlib.find_outliers : Its result has `is_odd_cell` and `expected`.

    Notes
    -----
    The picture follows the cell map of [1]_. An odd cell is too high or too low for what the
    rest of its row suggests, and a gap is left blank. The 30 farthest rows are shown, and of a
    wide table the 24 columns with the most odd cells. The title says so.

    References
    ----------
    .. [1] Rousseeuw, P. J. and Van den Bossche, W. (2018). Detecting deviating data cells.
       Technometrics 60, 135-145.

    Examples
    --------
    >>> from depthlib import plot
    >>> from depthlib.datasets import load_kangaroo
    >>> skulls = load_kangaroo()
    >>> skulls.iloc[5, 1] = 1591
    >>> plot.cell_map(skulls).get_yticklabels()[0].get_text()
    '5 (male)'
    """
    sample = check_data(data, allow_nan=True)
    if outliers is None:
        outliers = find_outliers(data, allow_nan=True)
    if not isinstance(outliers, Outliers):
        raise TypeError(
            f"outliers is of type {type(outliers).__name__}. Pass the result of find_outliers."
        )
    if outliers.is_odd_cell.shape != sample.values.shape:
        raise ValueError(
            f"data has the shape {sample.values.shape}, but outliers is for "
            f"{outliers.is_odd_cell.shape}. Pass the rows that were judged."
        )
    n, d = sample.values.shape
    names = row_names(data, labels, n)
    rows = np.argsort(-outliers.score, kind="stable")[: outliers.is_outlier.sum()]
    shown = [""] * len(rows) if names is None else list(names[rows])
    if names is not None and len(set(names)) < n:
        shown = [f"{row} ({name})" for row, name in zip(rows, shown, strict=True)]
    flagged = FlaggedCells(
        shown,
        sample.values[rows],
        outliers.is_odd_cell[rows],
        outliers.expected[rows],
    )
    return draw_cells(flagged, sample.labels or range(d), ax)


def draw_cells(flagged: FlaggedCells, headings: Sequence[object], ax: Axes | None) -> Axes:
    """Draw the cells, each with its value."""
    columns = _shown_columns(flagged.is_odd[:MOST_ROWS])
    values, is_odd, expected = (part[:MOST_ROWS, columns] for part in flagged[1:])
    texts = {place: _short(x.item()) for place, x in np.ndenumerate(values) if not np.isnan(x)}
    if ax is None:
        width = WIDTH_OF_CHARACTER * (max(map(len, texts.values()), default=0) + 2)
        size = max(2.5 + width * len(columns), 6.5), 2.2 + HEIGHT * len(values)
        ax = plt.subplots(figsize=size, layout="constrained")[1]
    ax = axes_for(ax)
    if not len(values):
        ax.text(0.5, 0.5, "No row is flagged.", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return ax

    kinds = np.where(is_odd, np.where(values > expected, HIGH, LOW), USUAL)
    colours = np.array(list(KINDS.values()))[kinds]
    colours[np.isnan(values)] = 0
    ax.grid(False)
    ax.pcolormesh(colours, edgecolors=[paper(ax)], linewidth=1, gid="cells")
    for (row, column), text in texts.items():
        colour = "white" if is_odd[row, column] else ink(ax)
        ax.text(column + 0.5, row + 0.5, text, ha="center", va="center", size=7.5, color=colour)
    ax.set_ylim(len(values), 0)
    ax.set_yticks(np.arange(len(values)) + 0.5, _names(flagged.names[:MOST_ROWS]), size=8)
    ax.set_xticks(np.arange(len(columns)) + 0.5, _names([headings[c] for c in columns]), size=8)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    plt.setp(ax.get_xticklabels(), rotation=40, ha="left", rotation_mode="anchor")
    ax.spines[:].set_visible(False)
    ax.set_title(_on_what_is_left_out(flagged.values.shape, values.shape), size="medium")
    legend_below(ax, [Patch(color=colour) for colour in KINDS.values()], list(KINDS), gap=2)
    return ax


def _shown_columns(is_odd: Mask) -> Indices:
    return np.sort(np.argsort(-is_odd.sum(axis=0), kind="stable")[:MOST_COLUMNS])


def _short(value: float) -> str:
    return f"{value:.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.4g}"


def _names(names: Sequence[object]) -> list[str]:
    return [plain(shortened(name)) for name in names]


def _on_what_is_left_out(whole: tuple[int, ...], shown: tuple[int, ...]) -> str:
    parts = []
    if shown[0] < whole[0]:
        parts.append(f"the {shown[0]} farthest of {whole[0]:,} flagged rows")
    if shown[1] < whole[1]:
        parts.append(f"{shown[1]} of {whole[1]:,} columns")
    return ", in ".join(parts)
