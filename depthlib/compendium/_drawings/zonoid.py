"""Figures for Dyckerhoff, Koshevoy and Mosler (1996)."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

from depthlib._checks.arrays import Matrix
from depthlib.regions._region import Region


def _clearance(vertices: Matrix, points: Matrix, elevation: float, azimuth: float) -> float:
    """Return the least distance on the page from some points to a body, negative within it."""
    up, round_ = np.radians([elevation, azimuth])
    across = [-np.sin(round_), np.cos(round_), 0]
    upwards = [-np.sin(up) * np.cos(round_), -np.sin(up) * np.sin(round_), np.cos(up)]
    page = np.transpose([across, upwards])
    sides = ConvexHull(vertices @ page).equations
    return float((points @ page @ sides[:, :2].T + sides[:, 2]).max(axis=1).min(initial=np.inf))


def solid(data: Matrix, region: Region) -> Figure:
    """Draw a region in space as a clear body, with the observations inside and outside it.

    Parameters
    ----------
    data : ndarray of shape (n, 3)
        The sample.
    region : Region
        One with a volume.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> from depthlib import zonoid_region
    >>> data = rng.normal(size=(9, 3))
    >>> len(drawings.solid(data, zonoid_region(data, 0.3)).axes)
    1
    """
    figure = plt.figure(figsize=(6, 5.4))
    axes: Any = figure.add_subplot(projection="3d", computed_zorder=False)
    is_inside = region.contains(data)
    hull = ConvexHull(region.vertices)
    axes.plot_trisurf(*region.vertices.T, triangles=hull.simplices, color="C5", alpha=0.35)
    style = {"depthshade": False, "s": 32}
    axes.scatter(*data[is_inside].T, color="C1", label="inside the region", **style)
    # On the page, a point before or behind the body would seem to be in it. So each gets a line
    # to where its ray from the centre enters, and the view is that which shows the most apart.
    outside, centre = data[~is_inside], region.centroid
    sides = ConvexHull(region.vertices - centre).equations
    reaches = ((outside - centre) @ sides[:, :3].T / -sides[:, 3]).max(axis=1, keepdims=True)
    for point, entry in zip(outside, centre + (outside - centre) / reaches, strict=True):
        axes.plot(*np.transpose([point, entry]), color="black", lw=0.8)
    axes.scatter(
        *outside.T, color="black", marker="x", label="outside, with a line to it", **style
    )
    views = product(range(10, 70, 5), range(0, 360, 5))
    axes.view_init(*max(views, key=lambda view: _clearance(region.vertices, outside, *view)))
    axes.set_proj_type("ortho")
    axes.set(aspect="equal")
    axes.locator_params(nbins=4)
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def theorem_2(
    *,
    radii: Matrix,
    along: Matrix,
    steps: Matrix,
    changes: Mapping[str, Matrix],
    depths: Matrix,
    mapped: Matrix,
    averaged: Matrix,
) -> Figure:
    """Draw the depths along rays, after small steps, after a map and in an averaged sample.

    Parameters
    ----------
    radii, along : ndarray
        Distances from the mean, and the depths there with a row for each ray.
    steps : ndarray
        The sizes of some small shifts.
    changes : dict
        For each thing that was shifted, the largest change of a depth at each size.
    depths, mapped, averaged : ndarray
        The depths of some points: as they are, after the map, and in the averaged sample.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import numpy as np
    >>> x = np.array([0.1, 0.5])
    >>> rays = {"radii": x, "along": 1 - x[None], "steps": x, "changes": {"the point": x}}
    >>> len(drawings.theorem_2(**rays, depths=x, mapped=x, averaged=x / 2).axes)
    4
    """
    figure, panels = plt.subplots(2, 2, figsize=(8.5, 6.5))
    ray_axes, step_axes, map_axes, dilation_axes = panels.flat
    ray_axes.plot(radii, along.T, color="C0", lw=0.7)
    ray_axes.set(
        title=f"(i), (iv), (v): {len(along)} rays",
        xlabel="distance from the mean",
        ylabel="depth",
    )
    for what, change in changes.items():
        step_axes.loglog(steps, change, "o-", label=f"moving {what}")
    step_axes.set(
        title="(ii), (iii): continuity", xlabel="shift", ylabel="largest change of depth"
    )
    step_axes.legend()
    for axes, before, after, title, cause in [
        (map_axes, depths, mapped, "(vi): an affine map", "map"),
        (dilation_axes, averaged, depths, "(vii): a dilation", "dilation"),
    ]:
        axes.axline((0, 0), slope=1, color="0.7", zorder=0)
        axes.scatter(before, after, s=6)
        axes.set(title=title, xlabel=f"depth before the {cause}", ylabel="depth after it")
    return figure
