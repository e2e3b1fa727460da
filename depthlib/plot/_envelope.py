"""The envelopes of the two tests of curves, and a reference band."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from depthlib._checks.arrays import Mask, Matrix
from depthlib._checks.times import order_in_time
from depthlib.depths.curves._curves import check_grid, check_queries
from depthlib.functional._envelope import EnvelopeTest
from depthlib.functional._group_test import GroupTest
from depthlib.functional._reference_band import ReferenceBand
from depthlib.plot._axes import COLOURS, ink, plain, stacked_axes
from depthlib.plot._legends import legend_below
from depthlib.plot._time_axis import time_axis

SHADE = to_rgba(COLOURS[0], 0.25)
MOST_CONTRASTS = 10


def envelope(
    result: EnvelopeTest | GroupTest | ReferenceBand,
    curves: ArrayLike | None = None,
    *,
    names: Sequence[object] | None = None,
    grid: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw an envelope or a reference band, and mark whatever leaves it.

    Parameters
    ----------
    result : EnvelopeTest, GroupTest or ReferenceBand
        What `functional.envelope_test`, `group_test` or `reference_band` returned.
    curves : array-like of shape (m, p), optional
        For a band, the curves to draw; by default those of its reference.
    names : sequence, optional
        For a test of groups, their names; by default their numbers.
    grid : array-like of shape (p,), optional
        Increasing numbers or dates for the axis; by default a data frame's column names.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure. For several contrasts its place is split into rows.

    Returns
    -------
    matplotlib.axes.Axes
        The first panel. Its artists have the `gid` "envelope", "observed", "inside" or
        "outside".

    See Also
    --------
    functional_boxplot : A description of the sample, with no stated rate.

    Notes
    -----
    The shaded band is simultaneous [1]_, so leaving it at any one time counts. Each contrast
    gets a panel. Of more than ten, those that leave their envelopes for longest are drawn.

    References
    ----------
    .. [1] Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017). Global
       envelope tests for spatial processes. Journal of the Royal Statistical Society B 79,
       381-404.

    Examples
    --------
    >>> from depthlib import datasets, functional, plot
    >>> years = datasets.load_el_nino()
    >>> test = functional.group_test(years.loc[1980:], years.loc[:1979])
    >>> plot.envelope(test, names=["since 1980", "before"]).get_title()
    'since 1980 minus before'
    """
    if not isinstance(result, EnvelopeTest | GroupTest | ReferenceBand):
        raise TypeError(
            f"result is of type {type(result).__name__}. Pass the result of envelope_test, "
            "group_test or reference_band."
        )
    if curves is not None and not isinstance(result, ReferenceBand):
        raise ValueError("A test has its own observed curve. Leave out curves.")
    p = result.lower.shape[-1]
    order, times = list(range(p)), grid
    if grid is not None:
        check_grid(grid, p)
    elif result.times is not None:
        order = order_in_time(result.times) or order
        times = [result.times[time] for time in order]
    if isinstance(result, ReferenceBand):
        return _band(result, curves, order, times, ax)

    titles = _titles(result, names)
    lower, upper, observed, outside = (
        np.atleast_2d(each)[:, order]
        for each in (result.lower, result.upper, result.observed, result.outside)
    )
    drawn = np.sort(np.argsort(-outside.sum(axis=1), kind="stable")[:MOST_CONTRASTS])
    panels = stacked_axes(ax, len(drawn))
    for panel, k in zip(panels, drawn, strict=True):
        places = time_axis(panel, times, p)
        panel.fill_between(places, lower[k], upper[k], fc=SHADE, lw=0, gid="envelope")
        keys = _observed(panel, places, observed[k], outside[k])
        if isinstance(result, GroupTest):
            panel.axhline(0, color=COLOURS[0], lw=0.6)
            panel.set(title=titles[k], ylabel="difference\nof means")
    words = [f"{100 * (1 - result.alpha):g}% envelope", f"observed, p = {result.pvalue:.3g}"]
    legend_below(panels[-1], [Patch(fc=SHADE), *keys], [*words, "outside"])
    return panels[0]


def _titles(result: EnvelopeTest | GroupTest, names: Sequence[object] | None) -> list[str]:
    if isinstance(result, EnvelopeTest):
        return []
    count = result.contrasts[-1][1] + 1
    names = [f"group {k}" for k in range(count)] if names is None else list(names)
    if len(names) != count:
        raise ValueError(
            f"names has {len(names)} entries. Give one for each of {count} groups."
        )
    return [plain(f"{names[a]} minus {names[b]}") for a, b in result.contrasts]


def _observed(ax: Axes, places: Matrix, curve: Matrix, outside: Mask) -> list[Artist]:
    (line,) = ax.plot(places, curve, color=ink(ax), lw=1.3, ls="-", gid="observed")
    marks = ax.scatter(places[outside], curve[outside], 16, COLOURS[1], zorder=3, gid="outside")
    return [line, marks]


def _band(
    band: ReferenceBand, curves: ArrayLike | None, order: list[int], times: Any, ax: Axes | None
) -> Axes:
    rows, layout = band._sample
    if curves is not None:
        rows = check_queries(curves, layout, "curves")
    (ax,), is_inside = stacked_axes(ax, 1), band.contains(rows)
    places, keys = time_axis(ax, times, len(order)), []
    ax.fill_between(
        places, band.lower[order], band.upper[order], fc=SHADE, lw=0, gid="envelope"
    )
    for gid, chosen, colour, width in (
        ("inside", rows[is_inside], ink(ax), 0.4),
        ("outside", rows[~is_inside], COLOURS[1], 1.1),
    ):
        lines = list(np.stack(np.broadcast_arrays(places, chosen[:, order]), axis=-1))
        style: dict[str, Any] = {"lw": width, "alpha": min(4 / max(len(lines), 1) ** 0.5, 1)}
        is_heavy = chosen.size > 20_000
        ax.add_collection(
            LineCollection(lines, color=colour, gid=gid, rasterized=is_heavy, **style)
        )
        keys.append(Line2D([], [], color=colour, lw=width + 0.3))
    ax.autoscale_view()
    counts = [f"{is_inside.sum():,} inside", f"{(~is_inside).sum():,} outside"]
    legend_below(
        ax, [Patch(fc=SHADE), *keys], [f"{100 * band.coverage:g}% reference band", *counts]
    )
    return ax
