"""Figures for Elmore (2005)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from depthlib import elliptical_depth, simplicial_depth, spherical_depth
from depthlib._checks.arrays import Matrix


def _ellipses(data: Matrix, scatter: Matrix) -> list[Matrix]:
    """Return the outline of each pair's ellipse."""
    angles, root = np.linspace(0, 2 * np.pi, 100), np.linalg.cholesky(scatter)
    unit = np.column_stack([np.cos(angles), np.sin(angles)]) @ root.T
    return [
        (x + y) / 2 + np.linalg.norm(np.linalg.solve(root, x - y)) / 2 * unit
        for x, y in combinations(data, 2)
    ]


def covering_shapes(data: Matrix, t: Matrix) -> Figure:
    """Draw all the triangles, circles and ellipses of a few points, with the depths of t.

    Parameters
    ----------
    data : ndarray of shape (n, 2)
        A few points.
    t : ndarray of shape (2,)
        The query.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> len(drawings.covering_shapes(rng.normal(size=(5, 2)), np.zeros(2)).axes)
    3
    """
    shapes = {
        "simplicial": ([np.array(c) for c in combinations(data, 3)], simplicial_depth(data, t)),
        "spherical": (_ellipses(data, np.eye(2)), spherical_depth(data, t)),
        "elliptical": (
            _ellipses(data, np.cov(data.T)),
            elliptical_depth(data, t, scatter="covariance"),
        ),
    }
    figure, panels = plt.subplots(1, 3, figsize=(9.5, 3.5), sharex=True, sharey=True)
    for axes, (name, (outlines, depth)) in zip(panels, shapes.items(), strict=True):
        for outline in outlines:
            axes.fill(*outline.T, fc=to_rgba("C0", 0.09), ec="C0", lw=0.5)
        axes.scatter(*data.T, color="black", zorder=3)
        axes.scatter(*t, s=110, marker="*", color="C1", zorder=3)
        axes.set(aspect=1, title=f"{name} depth {len(outlines) * depth[0]:.0f}/{len(outlines)}")
    return figure


def shrinking_errors(errors: pd.DataFrame) -> Figure:
    """Draw each column of errors against its index, which is the sample size.

    Parameters
    ----------
    errors : pandas.DataFrame
        A row for each run, and two or more columns. The index is named n.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import pandas as pd
    >>> errors = pd.DataFrame({"n": [10, 90], "depth": [3, 1], "median": [6, 2]})
    >>> len(drawings.shrinking_errors(errors.set_index("n")).axes)
    2
    """
    figure, panels = plt.subplots(1, errors.shape[1], figsize=(9, 3.4))
    for axes, (name, runs) in zip(panels, errors.items(), strict=True):
        means = runs.groupby("n").mean()
        sizes = means.index.to_numpy()
        axes.loglog(runs.index, runs, "o", color="0.7", markersize=3)
        axes.loglog(sizes, means, "o-")
        axes.loglog(sizes, means.iloc[0] * np.sqrt(sizes[0] / sizes), "k--", lw=0.8)
        axes.set(xlabel="n", ylabel=name)
        axes.set_xticks(sizes, map(str, sizes))
        axes.set_xticks([], minor=True)
        axes.yaxis.set_major_locator(LogLocator(subs=[1, 2, 5]))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set_yticks([], minor=True)
    return figure


def orders(steps: pd.DataFrame, seconds: Mapping[str, Sequence[Sequence[float]]]) -> Figure:
    """Draw the slides' orders against d, and our steps and seconds against n.

    Parameters
    ----------
    steps : pandas.DataFrame
        With the columns algorithm, n and steps.
    seconds : dict
        The pairs (n, seconds) of each algorithm.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import pandas as pd
    >>> steps = pd.DataFrame({"algorithm": "pairs", "n": [10, 20], "steps": [45, 190]})
    >>> len(drawings.orders(steps, {"pairs": [(10, 0.1), (20, 0.4)]}).axes)
    3
    """
    figure, (order_axes, step_axes, time_axes) = plt.subplots(1, 3, figsize=(10.5, 4))
    d = np.arange(2, 11)
    order_axes.semilogy(d, d * 100.0**2, "o-k", label="ellipses")
    order_axes.semilogy(d, 100.0 ** (d + 1), "s--k", label="all simplices")
    order_axes.semilogy(d, 100.0 ** (d - 1) * np.log(100), "^:k", label="Rousseeuw and Ruts")
    order_axes.set(title="the orders, for n = 100", xlabel="d", ylabel="operations")
    order_axes.legend()
    for name, curve in seconds.items():
        row = steps[steps.algorithm == name]
        step_axes.loglog(row.n, row.steps, "o-", label=name)
        time_axes.loglog(*np.transpose(curve), "o-")
    step_axes.set(title="counted", xlabel="n", ylabel="steps for one point")
    time_axes.set(title="timed", xlabel="n", ylabel="seconds for one point")
    figure.legend(handles=list(step_axes.lines), loc="outside lower right", ncols=3)
    return figure


def contour_panels(
    ticks: Matrix, samples: Mapping[float, Matrix], depths: Mapping[str, Sequence[Matrix]]
) -> Figure:
    """Draw labelled contours of each depth, given on a square grid for each sample.

    Parameters
    ----------
    ticks : ndarray of shape (k,)
        The coordinates of the grid, along either axis.
    samples : dict
        Two or more planar samples, by their correlation.
    depths : dict
        For each of two or more names, the k * k depths on the grid in each sample.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> ticks = np.linspace(-2, 2, 9)
    >>> hill = np.exp(-np.add.outer(ticks**2, ticks**2)).ravel()
    >>> samples = {0: rng.normal(size=(9, 2)), 0.5: rng.normal(size=(9, 2))}
    >>> depths = {"one": [hill, hill], "another": [hill, hill]}
    >>> len(drawings.contour_panels(ticks, samples, depths).axes)
    4
    """
    figure, panels = plt.subplots(
        len(samples), len(depths), figsize=(9.5, 6.6), sharex=True, sharey=True
    )
    for column, (name, grids) in zip(panels.T, depths.items(), strict=True):
        levels = np.array([1, 2, 4, 6, 8]) * (0.025 if name == "simplicial" else 0.05)
        for axes, (rho, data), heights in zip(column, samples.items(), grids, strict=True):
            axes.scatter(*data.T, s=5, color="0.65")
            lines = axes.contour(
                ticks,
                ticks,
                heights.reshape(len(ticks), -1),
                levels,
                colors="C0",
                linewidths=0.9,
            )
            # Labels go along the long axis of the data, where the lines are furthest apart.
            diagonal = heights.reshape(len(ticks), -1).diagonal()
            ends = [np.flatnonzero(diagonal >= level) for level in levels]
            places = [(ticks[end[-(i % 2)]],) * 2 for i, end in enumerate(ends) if len(end)]
            axes.clabel(lines, fmt="%g", fontsize=8, colors="black", manual=places)
            axes.set(xlim=ticks[[0, -1]], ylim=ticks[[0, -1]], aspect=1)
            axes.set_title(rf"{name}, $\rho$ = {rho}")
    return figure
