"""Figures for the cone segmentation of Mozharovskyi (2016)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from scipy.linalg import null_space

from depthlib import halfspace_depth
from depthlib._checks.arrays import Matrix

# This projects space onto the page.
VIEW = np.array([[-0.57, -0.34], [0.82, -0.24], [0, 0.91]])
POINTER = {"arrowstyle": "-", "color": "C4", "linewidth": 1.5}


def _draw_cube(cube: Any, ten: Matrix) -> None:
    side = np.linspace(-1, 1, 300)
    for axis in range(3):
        face = np.insert(np.stack(np.meshgrid(side, side), axis=-1), axis, 1, axis=-1)
        page, heights = np.moveaxis(face @ VIEW, -1, 0), face @ ten.T
        counts = np.minimum((heights > 0).sum(axis=-1), (heights < 0).sum(axis=-1))
        shades = cube.pcolormesh(
            *page, counts, cmap=plt.get_cmap("Blues", 6), vmin=-0.5, vmax=5.5, rasterized=True
        )
        for height in np.moveaxis(heights, -1, 0):
            cube.contour(*page, height, [0], colors="black", linewidths=0.6)
        cube.fill(*page[:, [0, 0, -1, -1], [0, -1, -1, 0]], fill=False, ec="0.4")
    cube.plot(0, 0, "o", color="C4", mec="black", markersize=8)
    below = -1.4, -1.2
    cube.annotate("origin, at the\ncube's centre", (0, 0), below, va="top", arrowprops=POINTER)
    cube.figure.colorbar(
        shades, ax=cube, label="count of the smaller side", shrink=0.6, ticks=range(6)
    )
    cube.set_title(f"ten points, depth {10 * halfspace_depth(ten, [0, 0, 0])[0]:.0f}/10")


def _draw_facet(facet: Any) -> None:
    arrow = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.006}
    edges = np.array([[2.2, 0, 1.2], [0, 0, 2.4], [1, 1.9, 1.6], [1, -1.7, 2.2]])
    for third, colour, name in [(2, "C0", "$C_1$"), (3, "C2", "$C_2$")]:
        for pair in combinations([0, 1, third], 2):
            facet.fill(
                *np.vstack([[0, 0], edges[list(pair)] @ VIEW]).T, fc=(colour, 0.1), ec=colour
            )
        facet.text(*edges[third] @ VIEW * 1.12, name, color=colour, ha="center")
    facet.fill(*np.vstack([[0, 0], edges[:2] @ VIEW]).T, fc=to_rgba("C1", 0.45), ec="C1")
    facet.plot(0, 0, "ko", markersize=6, zorder=5)
    facet.text(0, -0.22, "origin", ha="center", va="top")
    facet.quiver(0, 0, *[0, 1.8, 0] @ VIEW, color="C1", **arrow)
    facet.text(*[0, 1.9, 0] @ VIEW, "$x_i$", color="C1")
    facet.set(
        title="the facet of two cones is normal to $x_i$", xlim=(-2.4, 2), ylim=(-0.8, 2.5)
    )


def cube_and_facet(ten: Matrix) -> Figure:
    """Draw Figure 1: where the cones of ten points meet a cube, and two cones with a facet.

    Parameters
    ----------
    ten : ndarray of shape (10, 3)
        The points, with the query at the origin.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> len(drawings.cube_and_facet(rng.normal(size=(10, 3))).axes)
    3
    """
    figure, (cube, facet) = plt.subplots(1, 2, figsize=(10, 4.6))
    _draw_cube(cube, ten)
    _draw_facet(facet)
    for axes in (cube, facet):
        axes.set(aspect=1)
        axes.axis("off")
    return figure


def cone_section(five: Matrix) -> Figure:
    """Draw Figure 2: the cone of the first three points, and the planes of the other two.

    Parameters
    ----------
    five : ndarray of shape (5, 3)
        The points. The cone of the first three must open along the third axis.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import numpy as np
    >>> five = np.array([[2.0, 0, 1], [-1, 2, 1], [-1, -2, 1], [1, 1, 2], [-1, 0, 2]])
    >>> len(drawings.cone_section(five).axes)
    2
    """
    corners = np.array(
        [null_space(five[list(pair)])[:, 0] for pair in combinations(range(3), 2)]
    )
    corners /= corners[:, 2:]

    figure = plt.figure(figsize=(10, 4.4))
    space: Any = figure.add_subplot(1, 2, 1, projection="3d")
    section: Any = figure.add_subplot(1, 2, 2)
    space.plot_trisurf(
        *np.vstack([corners, [0, 0, 0]]).T,
        triangles=[[0, 1, 3], [0, 2, 3], [1, 2, 3]],
        color="C0",
        alpha=0.45,
        shade=False,
        edgecolor="C0",
    )
    space.text(0, 0, -0.12, "origin", ha="center")
    space.grid(False)
    section.fill(*corners[:, :2].T, color="C0", alpha=0.3)
    for i, x in enumerate(five):
        style = {"color": "C0"} if i < 3 else {"color": "C1", "ls": "--"}
        nearest, along = -x[2] * x[:2] / (x[:2] @ x[:2]), null_space([x[:2]])[:, 0]
        ends = nearest + np.outer([-1.6, 1.6], along)
        space.plot(*ends.T, 1, **style)
        if i > 2:  # The planes of the first three are the cone's own sides.
            plane = np.c_[[*ends, [0, 0]], [1, 1, 0]]
            space.plot_trisurf(
                *plane.T, triangles=[[0, 1, 2]], color="C1", alpha=0.3, shade=False
            )
            space.plot(*plane[[0, 2, 1]].T, color="C1", lw=0.8)
        section.plot(*ends.T, **style)
        clear = along * np.sign(along[0]) * (i > 2)  # of the other lines
        section.text(
            *nearest * (1 + 0.2 / np.linalg.norm(nearest)) + clear,
            f"$x_{i + 1}$",
            color=style["color"],
            ha="center",
            va="center",
        )
    space.set(title="the cone, and the planes normal to the five points", zticks=[0, 1])
    space.set(xticks=[], yticks=[], zticklabels=["0", "h"])
    space.view_init(28, -15)
    space.set_in_layout(False)  # Matplotlib 3.9 misplaces these ticks until it has drawn them.
    section.set(title="within the plane $h$", aspect=1, xticks=[], yticks=[])
    return figure


def generations(searches: Sequence[Mapping[str, Any]]) -> Figure:
    """Draw the number of cones in each generation of some searches.

    Parameters
    ----------
    searches : sequence of dict
        Each has `d`, `n` and `generations`, which is the `cones` of a segmentation.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> len(drawings.generations([{"d": 2, "n": 4, "generations": [1, 2, 2]}]).axes)
    1
    """
    figure, axes = plt.subplots(figsize=(7.5, 4))
    for number, search in enumerate(searches):
        share = np.arange(len(search["generations"])) / search["n"]
        line, label = "--" if number // 4 % 2 else "-", f"d = {search['d']}, n = {search['n']}"
        axes.semilogy(share, search["generations"], line, color=f"C{number % 4}", label=label)
    axes.set(xlabel="generation, as a share of n", ylabel="cones")
    figure.legend(loc="outside right upper")
    return figure
