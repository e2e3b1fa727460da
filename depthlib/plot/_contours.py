"""Nested depth regions over the data."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from depthlib._core.options import check_choice, check_flag, check_number
from depthlib.halfspace._region import halfspace_region
from depthlib.plot._axes import axes_for, check_planar, dot_style, ink
from depthlib.plot._polygon import add_polygon
from depthlib.zonoid._region import zonoid_region

REGIONS = {"halfspace": halfspace_region, "zonoid": zonoid_region}
USUAL_DEPTHS = {"halfspace": np.arange(1, 10) / 20, "zonoid": np.arange(1, 10) / 10}


def contours(
    data: ArrayLike,
    depths: Iterable[float] | float | None = None,
    *,
    method: str = "halfspace",
    legend: bool = True,
    ax: Axes | None = None,
    n_threads: int | None = None,
    progress: bool = True,
) -> Axes:
    r"""Draw nested depth regions over planar data, darker for deeper.

    Parameters
    ----------
    data : array-like of shape (n, 2)
        The sample. A data frame's column names label the axes.
    depths : float or sequence of float, optional
        A region for each. By default 0.05 to 0.45, or for the zonoid depth 0.1 to 0.9.
    method : {"halfspace", "zonoid"}, default "halfspace"
        The depth.
    legend : bool, default True
        Whether a legend lists the depths.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    matplotlib.axes.Axes
        With a patch for each region that is not empty.

    See Also
    --------
    depthlib.halfspace_region, depthlib.zonoid_region : The polygons.
    bagplot : One region, with the outliers.

    Notes
    -----
    For a depth :math:`D`, each polygon is exactly the region
    :math:`\{z : D(z) \ge \alpha\}` [1]_. Their shapes show the spread, the correlation and the
    skewness of the data. Both kinds are convex, so they hide clusters.

    References
    ----------
    .. [1] Zuo, Y. and Serfling, R. (2000). General notions of statistical depth function. The
       Annals of Statistics 28, 461-482.

    Examples
    --------
    >>> from depthlib.plot import contours
    >>> ax = contours([[0, 0], [4, 1], [3, 3], [1, 4]], [0.25, 0.5], method="zonoid")
    >>> len(ax.patches)
    2
    """
    check_choice("method", method, list(REGIONS))
    check_flag("legend", legend)
    table = check_planar(data)
    wanted = USUAL_DEPTHS[method] if depths is None else depths
    levels = list(wanted) if isinstance(wanted, Iterable) else [wanted]
    levels.sort(key=lambda depth: check_number("Each of depths", depth, above=0, most=1))
    regions = [
        REGIONS[method](table.values, depth, n_threads=n_threads, progress=progress)
        for depth in levels
    ]
    ax = axes_for(ax, table.labels)
    patches = []
    # The deeper a region, the more it stands out, yet the dots must show on every shade.
    first, last, edge = (0.1, 0.75, "#08306B") if ink(ax) == "black" else (1, 0.5, "#C6DBEF")
    shades = colormaps["Blues"](np.linspace(first, last, len(levels)))
    for depth, region, shade in zip(levels, regions, shades, strict=True):
        if region.dimension >= 0:
            style = {"fc": shade, "ec": edge, "lw": 0.6, "label": f"{depth:.3g}"}
            patches.append(add_polygon(ax, region.vertices, **style))
            if region.dimension < 2:
                ax.plot(*region.vertices.T, "+", color=edge, markersize=8)
                patches[-1].set_linewidth(1.5)
    ax.scatter(*table.values.T, color=ink(ax), zorder=3, **dot_style(len(table.values)))
    if legend and patches:
        ax.legend(handles=patches, title=f"{method} depth", fontsize="small", loc="best")
    return ax
