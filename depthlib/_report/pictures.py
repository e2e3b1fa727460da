"""The pictures of a report. All mark the rows that its tables list, in the same colours."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from depthlib._core.columns import Indices, Matrix
from depthlib._report.groups import Comparison
from depthlib.plot._axes import dot_style, group_style, plain
from depthlib.plot._bagplot import bagplot
from depthlib.plot._dd_plot import dd_plot
from depthlib.plot._labels import write_names

# One panel names at most this many rows.
MOST_NAMES = 8
# With more outliers than this, their rings are small.
MOST_RINGS = 150
# An axis is logarithmic if its far rows would squeeze the middle half into less than this
# share.
LEAST_MIDDLE = 0.03
# Over more rows than this, a bag in their own colour would not show.
MOST_UNDER_COLOUR = 3000
MOST_BAGS = 7
FEWEST_FOR_BAG = 10
# The bags of all panels together come from at most this many rows of a group.
MOST_FOR_BAG = 20_000
RING: dict[str, Any] = {
    "marker": "o",
    "facecolor": "none",
    "edgecolor": "black",
    "linewidths": 0.9,
}
SQUARE: dict[str, Any] = RING | {"marker": "s", "edgecolor": "#666666"}


@dataclass(frozen=True)
class Marks:
    """How to draw each row. Without groups, `members` has one entry, named ''."""

    names: list[str]
    members: dict[str, Indices]
    outliers: Indices  # The farthest come first.
    further: Indices  # These rows are odd only if the groups are ignored.

    def draw(self, ax: Axes, places: Matrix) -> None:
        """Draw the rows at these places, ring the outliers, and name the farthest."""
        for number, rows in enumerate(self.members.values()):
            colour, marker = group_style(ax, number)
            ax.scatter(*places[rows].T, color=colour, marker=marker, **dot_style(len(places)))
        style: dict[str, Any] = {"s": 60}
        if len(self.outliers) + len(self.further) > MOST_RINGS:
            style = {"s": 7, "linewidths": 0.3, "rasterized": True}
        x, y = places.T
        ax.scatter(x[self.outliers], y[self.outliers], gid="outliers", **RING | style)
        ax.scatter(x[self.further], y[self.further], gid="further outliers", **SQUARE | style)

    def write_names(self, ax: Axes, places: Matrix) -> None:
        """Name the farthest outliers. This comes last, as it needs the panel's final size."""
        if isinstance(ax.figure, Figure):
            ax.figure.draw_without_rendering()
        shown = self.outliers[~np.isnan(places[self.outliers]).any(axis=1)]
        write_names(ax, [(self.names[row], places[row]) for row in shown[:MOST_NAMES]])

    def add_legend(self, figure: Figure, rings: bool = True) -> None:
        """Explain the colours and the rings, above the panels."""
        keys = []
        for number, name in enumerate(filter(None, self.members)):
            colour, marker = group_style(figure.axes[0], number)
            keys.append((Line2D([], [], color=colour, marker=marker, lw=0), name))
        hollow: dict[str, Any] = {"lw": 0, "ms": 8, "mfc": "none"}
        if rings and len(self.outliers):
            keys.append((Line2D([], [], color="black", marker="o", **hollow), "outlier"))
        if rings and len(self.further):
            square = Line2D([], [], color=SQUARE["edgecolor"], marker="s", **hollow)
            keys.append((square, "odd only in the whole table"))
        if keys:
            handles, names = zip(*keys, strict=True)
            across = 6 if figure.get_figwidth() > 7 else 3
            legend = figure.legend(
                handles, [""] * len(keys), loc="outside upper center", ncols=across
            )
            for text, name in zip(legend.get_texts(), names, strict=True):
                text.set_text(plain(name))


def panels_for(count: int) -> tuple[Figure, list[Axes]]:
    """Return a figure with this many Axes, up to three in a row."""
    across = min(count, 3)
    down, size = -(-count // across), 5.5 if count == 1 else 3.8
    figure = plt.figure(figsize=(size * across, 0.95 * size * down + 0.3))
    return figure, [figure.add_subplot(down, across, i + 1) for i in range(count)]


def score_plot(lines: list[int], score: Matrix, cutoff: float, marks: Marks) -> Figure:
    """Draw each row's score against its line in the file."""
    figure, ax = plt.subplots(figsize=(10, 3.8))
    ax.axhline(cutoff, color="black", lw=0.8, ls="--")
    largest = np.nanmax(score)
    if largest > 8 * cutoff:  # The far rows would flatten all the others.
        ax.set_yscale("symlog", linthresh=cutoff)
        decades = 10.0 ** np.arange(np.log10(largest))
        steps = [1, 2, 5] if len(decades) < 4 else [1]
        ticks = np.outer(decades[:: 1 + len(decades) // 8], steps).ravel()
        ticks = np.r_[0, ticks[ticks > cutoff / 3]]
        ax.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        ax.minorticks_off()
    ax.set(
        xlabel="line in the file",
        ylabel="outlier score",
        ylim=(0, 1.25 * max(largest, cutoff)),
    )
    marks.add_legend(figure)
    marks.draw(ax, np.column_stack([lines, score]))
    marks.write_names(ax, np.column_stack([lines, score]))
    return figure


def bag_plots(planes: pd.DataFrame, marks: Marks, seed: int) -> tuple[Figure, bool]:
    """Draw each pair of columns, and say whether a bag came from a sample of its rows."""
    pairs = list(combinations(range(planes.shape[1]), 2))
    figure, panels = panels_for(len(pairs))
    marks.add_legend(figure)
    rng, most = np.random.default_rng(seed), MOST_FOR_BAG // len(pairs)
    is_crowded = len(planes) > MOST_UNDER_COLOUR
    # A cluster of outliers would stretch a bag towards itself.
    bags = [
        rng.permutation(np.setdiff1d(rows, marks.outliers))[:most]
        for rows in marks.members.values()
    ]
    for ax, pair in zip(panels, pairs, strict=True):
        plane = planes.iloc[:, list(pair)]
        for number, rows in enumerate(bags if len(bags) <= MOST_BAGS else []):
            colour = group_style(ax, number)[0]
            _draw_bag(ax, plane.iloc[rows].dropna(), "white" if is_crowded else colour)
        marks.draw(ax, plane.to_numpy())
        ax.set(xlabel=plain(plane.columns[0]), ylabel=plain(plane.columns[1]))
        for set_scale, column in zip(
            (ax.set_xscale, ax.set_yscale), plane.to_numpy().T, strict=True
        ):
            _spread_out(set_scale, column)
    for ax, pair in zip(panels, pairs, strict=True):
        marks.write_names(ax, _at_the_rim(planes.to_numpy()[:, list(pair)], marks))
    return figure, max(map(len, marks.members.values())) > most


def _at_the_rim(places: Matrix, marks: Marks) -> Matrix:
    """Blank the rows in the thick of their group, where a name would hide the bag."""
    places = places.copy()
    for rows in marks.members.values():
        ranks = pd.DataFrame(places[rows]).rank(pct=True).to_numpy()
        if len(rows) >= FEWEST_FOR_BAG:
            places[rows[(np.abs(ranks - 0.5) < 0.4).all(axis=1)]] = np.nan
    return places


def _draw_bag(ax: Axes, rows: pd.DataFrame, colour: str) -> None:
    """Draw a bag and its median above all marks, so that no number of rows hides them."""
    if len(rows) < FEWEST_FOR_BAG:
        return
    with warnings.catch_warnings(action="ignore"):  # They are about distances, which we omit.
        bagplot(rows, color=colour, ax=ax, loop=False, outliers=False, observations=False)
    ax.patches[-1].set(zorder=3, edgecolor="black", linewidth=0.9)


def _spread_out(set_scale: Callable[..., None], values: Matrix) -> None:
    """Make an axis logarithmic, if a long tail would else squeeze the bags out of sight."""
    if np.isnan(values).all():
        return
    least, low, high, most = np.nanquantile(values, [0, 0.25, 0.75, 1])
    if not 0 < high - low < LEAST_MIDDLE * (most - least):
        return
    if least > 0 and high > 1.5 * low:
        set_scale("log")
    elif max(abs(low), abs(high)) < 3 * (high - low):  # The bulk lies about zero.
        set_scale("symlog", linthresh=10 ** np.ceil(np.log10(high - low)))


def dd_plots(comparison: Comparison) -> Figure:
    """Draw each pair of groups by held-out depths, under its p-value and its error."""
    figure, panels = panels_for(len(comparison.pairs))
    for ax, (*pair, pvalue, error, guessing) in zip(
        panels, comparison.pairs.values, strict=True
    ):
        dd_plot(comparison.classifier, classes=pair, held_out=True, ax=ax)
        ax.set_title(
            f"p = {pvalue:.3g}; error {error:.0%}, by guessing {guessing:.0%}", size="medium"
        )
    return figure
