"""The map of the curves' shape against their magnitude."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from depthlib._checks.options import Seed
from depthlib.functional._outliers import CurveOutliers, find_outliers
from depthlib.plot._axes import axes_for, dot_style, group_style, ink, paper
from depthlib.plot._labels import MOST_LABELS, write_names
from depthlib.plot._legends import add_legend
from depthlib.plot._rows import row_names

# Each kind of reason has its marker.
KINDS = {
    "too high": "^",
    "too low": "v",
    "unusual shape": "s",
    "a spike": "D",
    "variables that do not go together": "P",
    "unusual in detail": "X",
}
# A curve beyond this would squeeze the others into a corner of linear axes.
FAR = 30


def outlier_map(
    curves: ArrayLike,
    *,
    labels: ArrayLike | bool = False,
    false_alarm_rate: float = 0.01,
    grid: ArrayLike | None = None,
    allow_nan: bool = False,
    random_state: Seed = 0,
    ax: Axes | None = None,
    n_threads: int | None = None,
    progress: bool = True,
) -> Axes:
    """Draw each curve as a point, by its magnitude and its shape, and mark the outliers.

    Parameters
    ----------
    curves : array-like of shape (n, p) or (n, p, d)
        The sample: five or more curves, one a row.
    labels : array-like of shape (n,) or bool, default False
        Names for the outliers. The 15 with the highest scores are written, where there is
        room. True takes a data frame's index, or else the row numbers.
    false_alarm_rate, grid, allow_nan, random_state
        As in `functional.find_outliers`.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    matplotlib.axes.Axes
        Its artists have the `gid` "observations", "outliers" or "cutoff".

    See Also
    --------
    functional_boxplot : Draws the curves themselves.

    Notes
    -----
    The coordinates [1]_ are the mean and the variance over time of a curve's signed
    outlyingness. The marks are the flags of `functional.find_outliers`, and the dashes are its
    cutoffs for these two. It also looks at finer features, so a mark within the dashes is a
    curve with a spike, a wiggle or a local misfit of its variables. An axis that reaches beyond
    30 is logarithmic beyond 1.

    References
    ----------
    .. [1] Dai, W. and Genton, M. G. (2018). Multivariate functional data visualization and
       outlier detection. Journal of Computational and Graphical Statistics 27, 923-934.

    Examples
    --------
    >>> from depthlib.datasets import load_el_nino
    >>> from depthlib.plot import outlier_map
    >>> ax = outlier_map(load_el_nino(), labels=True)
    >>> [text.get_text() for text in ax.texts]
    ['1983', '1997', '1998']
    """
    found = find_outliers(
        curves,
        false_alarm_rate=false_alarm_rate,
        grid=grid,
        allow_nan=allow_nan,
        random_state=random_state,
        n_threads=n_threads,
        progress=progress,
    )
    n, places = len(found.score), np.column_stack([found.magnitude, found.shape])
    names = row_names(curves, labels, n)

    ax = axes_for(ax, ["magnitude: mean outlyingness", "shape: variance of outlyingness"])
    cutoff = draw_cutoffs(ax, found)
    colour = group_style(ax, 0)[0]
    ax.scatter(*places[~found.is_outlier].T, color=colour, gid="observations", **dot_style(n))
    keys = {"not flagged": Line2D([], [], color=colour, marker="o", ms=3.5, lw=0)}
    size = 26 if found.is_outlier.sum() < 100 else 7
    # These differ for a short stretch, or by wiggles, which the two coordinates hide.
    is_fine = (found.reason == "unusual shape") & (found.shape <= found.shape_cutoff)
    reasons = np.where(is_fine, "unusual in detail", found.reason)
    for number, (kind, marker) in enumerate(KINDS.items(), 1):
        if (rows := np.char.startswith(reasons, kind)).any():
            colour = group_style(ax, number)[0]
            x, y = places[rows].T
            ax.scatter(x, y, fc=paper(ax), ec=colour, marker=marker, s=size, gid="outliers")
            keys[kind] = Line2D([], [], color=colour, mfc=paper(ax), marker=marker, lw=0)
    keys["cutoff"] = cutoff
    if names is not None:
        ax.margins(0.08)
        oddest = np.argsort(-found.score, kind="stable")[: found.is_outlier.sum()]
        write_names(ax, [(names[row], places[row]) for row in oddest[:MOST_LABELS]])
    add_legend(ax, list(keys.values()), keys, n)
    return ax


def draw_cutoffs(ax: Axes, found: CurveOutliers) -> Line2D:
    """Choose the scales of a map, and draw the box of the usual magnitudes and shapes."""
    for values, set_scale in (found.magnitude, ax.set_xscale), (found.shape, ax.set_yscale):
        if (np.abs(values) > FAR).any():
            set_scale("symlog", linthresh=1)
    (low, high), top = found.magnitude_cutoff, found.shape_cutoff
    corners = [low, low, high, high], [0, top, top, 0]
    return ax.plot(*corners, color=ink(ax), lw=0.8, ls="--", gid="cutoff")[0]
