"""A bagplot for each pair of columns."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable
from itertools import combinations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from depthlib._checks.arrays import Indices, Matrix
from depthlib._checks.errors import TooCostlyError
from depthlib._checks.inputs import check_data
from depthlib._checks.options import Seed, check_random_state
from depthlib.outliers._find import find_outliers
from depthlib.plot._axes import group_style, ink, paper, plain
from depthlib.plot._bagplot import bagplot
from depthlib.plot._marks import Marks, panels_for
from depthlib.plot._rows import group_members, per_row, row_names, split_off_groups

MOST_COLUMNS = 8
FEWEST_JUDGED = 5
# An axis is logarithmic if its far rows would squeeze the middle half into less than this
# share.
LEAST_MIDDLE = 0.03
# Over more rows than this, a bag in their own colour would not show.
MOST_UNDER_COLOUR = 3000
# The rim of a group is its outer tenth at each end of a column, but at most this many rows.
MOST_AT_RIM = 100
MOST_BAGS = 7
FEWEST_FOR_BAG = 10
# The bags of all panels together come from at most this many rows of a group.
MOST_FOR_BAG = 20_000


def bagplot_matrix(
    data: ArrayLike,
    *,
    groups: ArrayLike | Hashable | None = None,
    labels: ArrayLike | bool = False,
    is_outlier: ArrayLike | None = None,
    random_state: Seed = 0,
) -> Figure:
    """Draw the bags of each pair of columns, with the same rows ringed in every panel.

    Parameters
    ----------
    data : array-like of shape (n, d)
        The sample, with 2 to 8 columns. A row with a gap is left out of the panels that need
        it.
    groups : array-like of shape (n,) or the name of a column, optional
        Each group gets its own colour and, if there are up to 7, its own bags.
    labels : array-like of shape (n,) or bool, default False
        Names for the farthest outliers. True takes the index of a data frame.
    is_outlier : array-like of shape (n,), optional
        The rows to ring. By default those that ``find_outliers(centers="auto")`` flags within
        their groups, by all columns together.
    random_state : int, numpy.random.Generator or None, default 0
        The bags of a group of many thousand rows come from a sample, and this is its seed.

    Returns
    -------
    matplotlib.figure.Figure
        Its `axes` are the panels.

    See Also
    --------
    bagplot : One pair of columns, with its loop and fence.

    Notes
    -----
    A star is a Tukey median, and its bag [1]_ holds about half of the rows that are not ringed.
    An axis is logarithmic if a long tail would squeeze the bags out of sight.

    References
    ----------
    .. [1] Rousseeuw, P. J., Ruts, I. and Tukey, J. W. (1999). The bagplot: a bivariate boxplot.
       The American Statistician 53, 382-387.

    Examples
    --------
    >>> from depthlib.datasets import load_penguins
    >>> from depthlib.plot import bagplot_matrix
    >>> penguins = load_penguins().iloc[:, :3]
    >>> len(bagplot_matrix(penguins, groups=penguins.index).axes)
    3
    """
    rng = check_random_state(random_state)
    data, groups = split_off_groups(data, groups)
    rows, layout = check_data(data, allow_nan=True)
    n, d = rows.shape
    if not 2 <= d <= MOST_COLUMNS:
        error = TooCostlyError if d > MOST_COLUMNS else ValueError
        raise error(
            f"This plot takes 2 to {MOST_COLUMNS} columns, but data has {d}. Choose some, or "
            "take principal components."
        )
    members, names = group_members(groups, n), row_names(data, labels, n)
    if is_outlier is None:
        outliers = _farthest_first(rows, list(members.values()))
    else:
        outliers = np.flatnonzero(per_row("is_outlier", is_outlier, n).astype(bool))
    marks = Marks(
        [""] * n if names is None else list(map(str, names)),
        {"" if name is None else str(name): each for name, each in members.items()},
        outliers,
        np.empty(0, np.intp),
    )
    columns = layout.labels or [f"column {c}" for c in range(d)]
    return draw_pairs(pd.DataFrame(rows, columns=columns), marks, rng)[0]


def _farthest_first(rows: Matrix, groups: list[Indices]) -> Indices:
    ratios = np.zeros(len(rows))
    for members in groups:
        if np.isfinite(rows[members]).sum(axis=0).max() >= FEWEST_JUDGED:
            found = find_outliers(rows[members], centers="auto", allow_nan=True)
            ratios[members] = np.where(found.is_outlier, found.score / found.cutoff, 0)
    return np.argsort(-ratios, kind="stable")[: np.count_nonzero(ratios)]


def draw_pairs(
    planes: pd.DataFrame, marks: Marks, rng: np.random.Generator
) -> tuple[Figure, bool]:
    """Draw each pair of columns, and say whether a bag came from a sample of its rows."""
    pairs = list(combinations(range(planes.shape[1]), 2))
    figure, panels = panels_for(len(pairs))
    marks.add_legend(figure)
    most = MOST_FOR_BAG // len(pairs)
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
            _draw_bag(ax, plane.iloc[rows].dropna(), paper(ax) if is_crowded else colour)
        marks.draw(ax, plane.to_numpy())
        ax.set(xlabel=plain(plane.columns[0]), ylabel=plain(plane.columns[1]))
        for set_scale, column in zip(
            (ax.set_xscale, ax.set_yscale), plane.to_numpy().T, strict=True
        ):
            _spread_out(set_scale, column)
    figure.draw_without_rendering()
    for ax, pair in zip(panels, pairs, strict=True):
        marks.write_names(ax, _at_the_rim(planes.to_numpy()[:, list(pair)], marks))
    return figure, max(map(len, marks.members.values())) > most


def _at_the_rim(places: Matrix, marks: Marks) -> Matrix:
    """Blank the rows in the thick of their group, where a name would hide the bag."""
    places = places.copy()
    for rows in marks.members.values():
        ranks = pd.DataFrame(places[rows]).rank(pct=True).to_numpy()
        if len(rows) >= FEWEST_FOR_BAG:
            rim = min(0.1, MOST_AT_RIM / len(rows))
            places[rows[(np.abs(ranks - 0.5) < 0.5 - rim).all(axis=1)]] = np.nan
    return places


def _draw_bag(ax: Axes, rows: pd.DataFrame, colour: object) -> None:
    """Draw a bag and its median above all marks, so that no number of rows hides them."""
    if len(rows) < FEWEST_FOR_BAG:
        return
    with warnings.catch_warnings(action="ignore"):  # They are about distances, which we omit.
        bagplot(rows, color=colour, ax=ax, loop=False, outliers=False, observations=False)
    ax.patches[-1].set(zorder=3, edgecolor=ink(ax), linewidth=0.9)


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
