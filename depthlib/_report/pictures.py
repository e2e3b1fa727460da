"""The pictures of a report. All mark the rows that its tables list, in the same colours."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from depthlib._core.columns import Indices, Mask, Matrix
from depthlib._report.groups import Comparison
from depthlib.plot._axes import dot_style, group_style, plain
from depthlib.plot._bagplot import bagplot
from depthlib.plot._dd_plot import dd_plot
from depthlib.plot._labels import write_names

# One panel names at most this many rows.
MOST_NAMES = 8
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
    outliers: Indices  # the farthest first
    in_group: Mask  # the outliers of their own groups

    def draw(self, ax: Axes, places: Matrix) -> None:
        """Draw the rows at these places, ring the outliers, and name the farthest."""
        for number, rows in enumerate(self.members.values()):
            colour, marker = group_style(ax, number)
            ax.scatter(*places[rows].T, color=colour, marker=marker, **dot_style(len(places)))
        size = 60 if len(self.outliers) + self.in_group.sum() < 150 else 12
        x, y = places.T
        ax.scatter(x[self.outliers], y[self.outliers], s=size, gid="outliers", **RING)
        ax.scatter(
            x[self.in_group], y[self.in_group], s=1.5 * size, gid="group outliers", **SQUARE
        )
        if isinstance(ax.figure, Figure):
            ax.figure.draw_without_rendering()  # names need the final size of the panel
        write_names(ax, [(self.names[row], places[row]) for row in self.outliers[:MOST_NAMES]])

    def add_legend(self, figure: Figure, rings: bool = True) -> None:
        """Explain the colours and the rings, above the panels."""
        keys = []
        for number, name in enumerate(filter(None, self.members)):
            colour, marker = group_style(figure.axes[0], number)
            keys.append((Line2D([], [], color=colour, marker=marker, lw=0), name))
        hollow: dict[str, Any] = {"lw": 0, "ms": 8, "mfc": "none"}
        if rings and len(self.outliers):
            keys.append((Line2D([], [], color="black", marker="o", **hollow), "outlier"))
        if rings and self.in_group.any():
            square = Line2D([], [], color=SQUARE["edgecolor"], marker="s", **hollow)
            keys.append((square, "outlier in its group"))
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
    if score.max() > 8 * cutoff:  # the far rows would flatten all the others
        ax.set_yscale("symlog", linthresh=cutoff)
        decades = 10.0 ** np.arange(np.log10(score.max()))
        steps = [1, 2, 5] if len(decades) < 4 else [1]
        ticks = np.outer(decades[:: 1 + len(decades) // 8], steps).ravel()
        ticks = np.r_[0, ticks[ticks > cutoff / 3]]
        ax.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        ax.minorticks_off()
    ax.set(
        xlabel="line in the file",
        ylabel="outlier score",
        ylim=(min(score.min(), 0), 1.25 * max(score.max(), cutoff)),
    )
    marks.add_legend(figure)
    marks.draw(ax, np.column_stack([lines, score]))
    return figure


def bag_plots(planes: pd.DataFrame, marks: Marks, seed: int) -> tuple[Figure, bool]:
    """Draw each pair of columns, and say whether a bag came from a sample of its rows."""
    pairs = list(combinations(range(planes.shape[1]), 2))
    figure, panels = panels_for(len(pairs))
    marks.add_legend(figure)
    rng, most = np.random.default_rng(seed), MOST_FOR_BAG // len(pairs)
    # A cluster of outliers would stretch a bag towards itself.
    odd = marks.outliers if "" in marks.members else np.flatnonzero(marks.in_group)
    bags = [rng.permutation(np.setdiff1d(rows, odd))[:most] for rows in marks.members.values()]
    only_bag = {"loop": False, "outliers": False, "observations": False}
    for ax, pair in zip(panels, pairs, strict=True):
        plane = planes.iloc[:, list(pair)]
        for number, rows in enumerate(bags if len(bags) <= MOST_BAGS else []):
            if len(rows) >= FEWEST_FOR_BAG:
                with warnings.catch_warnings(
                    action="ignore"
                ):  # of distances, which we do not use
                    bagplot(
                        plane.iloc[rows], color=group_style(ax, number)[0], ax=ax, **only_bag
                    )
        ax.set(xlabel=plain(plane.columns[0]), ylabel=plain(plane.columns[1]))
    for ax, pair in zip(panels, pairs, strict=True):
        marks.draw(ax, planes.to_numpy()[:, list(pair)])
    return figure, max(map(len, marks.members.values())) > most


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
