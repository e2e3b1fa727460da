"""Figures for Dyckerhoff and Mozharovskyi (2016)."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from mpl_toolkits.mplot3d.proj3d import proj_transform
from scipy.linalg import null_space

from depthlib import halfspace_bounds
from depthlib._checks.arrays import Matrix
from depthlib._core.columns import unit_rows

VARIANTS = ["1", "d-2", "d-1", "auto"]


def _draw_halfplane(axes: Axes, data: Matrix, z: Matrix) -> int:
    """Shade a halfplane through z of least count, and return that count."""
    bounds = halfspace_bounds(data, z)
    count = round(len(data) * bounds.upper[0])
    # Of the directions with that count, we draw the one whose edge keeps clearest of the
    # points.
    angles = np.radians(np.arange(360))
    directions = np.vstack(
        [bounds.direction, np.column_stack([np.cos(angles), np.sin(angles)])]
    )
    heights = directions @ (data - z).T
    p = directions[
        np.where((heights >= 0).sum(axis=1) == count, abs(heights).min(axis=1), -1).argmax()
    ]
    along = 20 * np.array([-p[1], p[0]])
    axes.fill(*np.array([z - along, z + along, z + 20 * p]).T, alpha=0.15)
    axes.scatter(data[:, 0], data[:, 1], s=30, color=np.where((data - z) @ p >= 0, "C0", "0.6"))
    axes.scatter(z[0], z[1], s=110, marker="*", color="black")
    return count


def least_halfplanes(data: Matrix, queries: Matrix) -> Figure:
    """Draw each query with a halfplane of least count.

    Parameters
    ----------
    data : ndarray of shape (n, 2)
        The sample.
    queries : ndarray of shape (m, 2)
        Two or more points, of which each gets a panel.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> len(drawings.least_halfplanes(rng.normal(size=(9, 2)), np.eye(2)).axes)
    2
    """
    figure, panels = plt.subplots(1, len(queries), figsize=(9, 3.3), sharey=True)
    low, high = data.min(axis=0) - 1.5, data.max(axis=0) + 1.5
    for axes, z in zip(panels, queries, strict=True):
        axes.set_title(f"depth {_draw_halfplane(axes, data, z)}/{len(data)}")
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=1)
    return figure


def _draw_space(
    figure: Figure, data: Matrix, subset: list[int], plane: Matrix, colour: str
) -> Any:
    """Draw the left half of Figures 1 and 2: the points, and the span of `plane`'s columns."""
    axes: Any = figure.add_subplot(1, 2, 1, projection="3d", computed_zorder=False)
    for i, x in enumerate(data):
        own = "C1" if i in subset else "C0"
        axes.plot(*np.outer(x, [0, 1]), color=own, lw=0.6, marker="o", markevery=[1])
    axes.scatter(0, 0, 0, s=110, marker="*", color="black")
    square = 4 * np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]]) @ plane.T
    axes.plot_trisurf(
        *square.T, triangles=[[0, 1, 2], [0, 2, 3]], color=colour, alpha=0.2, shade=False
    )
    axes.tick_params(label1On=False)
    axes.view_init(14, -80)
    axes.set_box_aspect((1, 1, 1), zoom=1.05)
    axes.grid(False)
    axes.set(xlim=(-5, 5), ylim=(-5, 5), zlim=(-4.5, 4.5))
    # A name goes on along its ray as the picture shows it, so that a short ray cannot hide it.
    seen = np.column_stack(proj_transform(*np.vstack([data, [0, 0, 0]]).T, axes.get_proj())[:2])
    for i, outwards in enumerate(unit_rows(seen[:-1] - seen[-1])):
        axes.annotate(
            f"$x_{i + 1}$",
            seen[i],
            12 * outwards,
            textcoords="offset points",
            color="C1" if i in subset else "C0",
            ha="center",
            va="center",
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
        )
    return axes


def combinatorial_step(data: Matrix, first: int, second: int) -> Figure:
    """Draw Figure 1: points in space, projected on the normal of two of them.

    Parameters
    ----------
    data : ndarray of shape (n, 3)
        A few points within about 4 of the query, which is the origin.
    first, second : int
        The rows that span the plane.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> len(drawings.combinatorial_step(rng.normal(size=(6, 3)), 0, 1).axes)
    2
    """
    subset = [first, second]
    normal = null_space(data[subset])[:, 0]
    figure = plt.figure(figsize=(9, 4))
    space = _draw_space(figure, data, subset, null_space([normal]), "C1")
    space.quiver(0, 0, 0, *3 * normal, color="black", arrow_length_ratio=0.15)
    space.set_title(f"the plane of $x_{first + 1}$ and $x_{second + 1}$, and its normal")

    line, heights = figure.add_subplot(1, 2, 2), data @ normal
    apart = np.delete(np.arange(len(data)), subset)
    line.axhline(0, color="0.7", zorder=0)
    for rank, i in enumerate(apart[np.argsort(heights[apart])]):
        line.scatter(heights[i], 0, s=30, color="C0")
        line.text(heights[i], 0.1 if rank % 2 else -0.15, f"$x_{i + 1}$", ha="center")
    line.scatter(0, 0, s=110, marker="*", color="black")
    count = min((heights[apart] > 0).sum(), (heights[apart] < 0).sum())
    line.set(ylim=(-1, 1), title=f"projected on the normal: count {count}")
    line.axis("off")
    return figure


def recursive_step(data: Matrix, pivot: int) -> Figure:
    """Draw Figure 2: points in space, projected along one of them.

    Parameters
    ----------
    data : ndarray of shape (n, 3)
        A few points within about 4 of the query, which is the origin.
    pivot : int
        The row along which to project.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> len(drawings.recursive_step(rng.normal(size=(6, 3)), 0).axes)
    2
    """
    complement = null_space(data[[pivot]])
    figure = plt.figure(figsize=(9, 4))
    space = _draw_space(figure, data, [pivot], complement, "0.5")
    space.set_title(f"$x_{pivot + 1}$ and the plane orthogonal to it")

    plane, apart = figure.add_subplot(1, 2, 2), np.delete(np.arange(len(data)), pivot)
    projected = data[apart] @ complement
    count = _draw_halfplane(plane, projected, np.zeros(2))
    for i, (x, y) in zip(apart, projected + 0.15, strict=True):
        plane.text(x, y, f"$x_{i + 1}$")
    plane.set(xlim=(-5, 5), ylim=(-5, 5), aspect=1, xticks=[], yticks=[])
    plane.set_title(f"projected on that plane: count {count}")
    return figure


def growth(cells: pd.DataFrame, dimensions: Sequence[int]) -> Figure:
    """Draw the time against n, ours and published, for each table and dimension.

    Parameters
    ----------
    cells : pandas.DataFrame
        With the columns table, d, n, k, seconds and published.
    dimensions : sequence of int
        Each gets a column of panels.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> from depthlib.compendium import published
    >>> cells = published("halfspace_times").eval("published = seconds")
    >>> len(drawings.growth(cells, [3, 4]).axes)
    4
    """
    size = 2.6 * len(dimensions) + 0.5, 5.8
    figure, panels = plt.subplots(2, len(dimensions), figsize=size, sharey=True, squeeze=False)
    for table, (column, d) in product([1, 2], enumerate(dimensions)):
        axes, part = panels[table - 1, column], cells[(cells.table == table) & (cells.d == d)]
        for number, k in enumerate(VARIANTS):
            row = part[part.k == k]
            # Two variants can take equal times, so the first is drawn wider, under the second.
            is_under = number == 0
            style = {"lw": 4, "ms": 8, "alpha": 0.6} if is_under else {"lw": 1.2, "ms": 3.5}
            axes.loglog(row.n, row.seconds, "o-", color=f"C{number}", **style)
            theirs, marker = row.published.where(row.published > 0), "s" if is_under else "x"
            axes.loglog(
                row.n, theirs, f"{marker}:", color=f"C{number}", mfc="none", ms=6 - number
            )
        reached = sorted(set(part.n[part.seconds.notna() | part.published.notna()]))
        ticks = reached[:: max(-(-len(reached) // 3), 1)]
        axes.set(title=f"{'normal' if table == 1 else 'lattice'}, d = {d}", xlabel="n")
        axes.set_xticks(ticks, map(str, ticks))
        axes.minorticks_off()
    for axes in panels[:, 0]:
        axes.set_ylabel("seconds")
    keys = [
        Line2D([], [], color=f"C{number}", lw=4, label=k if k == "auto" else f"k = {k}")
        for number, k in enumerate(VARIANTS)
    ]
    keys.append(Line2D([], [], color="black", label="ours"))
    keys.append(Line2D([], [], color="black", ls=":", label="published"))
    figure.legend(handles=keys, loc="outside upper center", ncols=min(6, 2 * len(dimensions)))
    return figure


def largest_sizes(reach: pd.DataFrame, sizes: Sequence[int], budget: float) -> Figure:
    """Draw the largest n within the budget, from a frame indexed by table and d.

    Parameters
    ----------
    reach : pandas.DataFrame
        With the columns auto and published, and perhaps variants.
    sizes : sequence of int
        The sizes that were tried.
    budget : float
        In seconds.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import pandas as pd
    >>> index = pd.MultiIndex.from_product([[1, 2], [3, 4]], names=["table", "d"])
    >>> reach = pd.DataFrame({"auto": 160, "published": 40}, index)
    >>> len(drawings.largest_sizes(reach, [40, 80, 160], 1).axes)
    2
    """
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.8), sharey=True)
    for table, axes in enumerate(panels, 1):
        axes.semilogy(reach.auto[table], "o-", color="C3", label="auto, on our processor")
        if "variants" in reach:
            label = "the paper's fastest variant, on our processor"
            axes.semilogy(reach.variants[table], "^-", color="C2", label=label)
        label = "the paper's fastest variant as published, on an i7-2600 of 2011"
        axes.semilogy(reach.published[table], "s:", color="C0", label=label)
        axes.axhline(sizes[-1], color="grey", linewidth=0.8, label="largest n tried")
        axes.set(
            title="normal" if table == 1 else "lattice",
            xlabel="d",
            xticks=reach.index.unique("d"),
        )
    panels[0].set_ylabel(f"largest n within {budget:g} s")
    panels[0].set_yticks(sizes[::2], map("{:,}".format, sizes[::2]))
    panels[0].minorticks_off()
    figure.legend(handles=list(panels[0].lines), loc="outside upper center", ncols=2)
    return figure
