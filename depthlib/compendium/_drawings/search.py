"""Figures for our branch and bound."""

from __future__ import annotations

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle, Wedge

from depthlib import halfspace_depth
from depthlib._checks.arrays import Matrix


def _sides(rows: Matrix, centre: Matrix, half: Matrix) -> Matrix:
    """Return 1 for the rows surely inside a box's halfspaces, -1 if surely outside, else 0."""
    value = rows @ centre
    return np.sign(value) * (np.abs(value) > np.abs(rows) @ half)


def _draw_bound(ax: Axes, rows: Matrix) -> None:
    """Show one box in the plane, where it is an interval of directions."""
    centre, half = np.array([1, 0.5]), np.array([0, 0.25])
    side = _sides(rows, centre, half)
    low, high = np.degrees(np.arctan(centre[1] + half[1] * np.array([-1, 1])))
    for turn in (90, 270):
        ax.add_patch(Wedge((0, 0), 5, low + turn, high + turn, color="0.88"))
    for end in (centre - half, centre + half):
        ax.annotate("", 2.6 * end, (0, 0), arrowprops={"arrowstyle": "->", "shrinkA": 0})
    ax.text(2.35, 2.35 * centre[1], "box", ha="center", va="center")
    for sign, name, style in [
        (1, "surely inside", "oC0"),
        (-1, "surely outside", "sC1"),
        (0, "undecided", "xk"),
    ]:
        ax.plot(*rows[side == sign].T, style, label=f"{name}: {np.sum(side == sign)}")
    ax.plot(0, 0, "k*", markersize=12, label="query")
    ax.set(xlim=(-3.3, 3.3), ylim=(-3.3, 3.3), xticks=[], yticks=[], aspect=1)
    ax.set_title("The bound of one box, d = 2")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2)


def _draw_face(ax: Axes, rows: Matrix) -> None:
    """Show the boxes that the plain rule needs on one face, once the least count is known."""
    least = round(len(rows) * halfspace_depth(rows, np.zeros(3))[0])
    grid = np.linspace(-1, 1, 300)
    counts = np.array([(rows @ [grid**0, grid, y * grid**0] >= 0).sum(axis=0) for y in grid])
    counts = np.minimum(counts, len(rows) - counts)
    image = ax.imshow(counts, cmap="Blues_r", extent=(-1, 1, -1, 1), origin="lower")
    boxes = [(np.array([1.0, 0, 0]), np.array([0.0, 1, 1]))]
    while boxes:
        centre, half = boxes.pop()
        side = _sides(rows, centre, half)
        dropped = min(np.sum(side > 0), np.sum(side < 0)) >= least
        if dropped or np.sum(side == 0) < 2:
            corner = (centre - half)[1:]
            ax.add_patch(Rectangle(corner, *2 * half[1:], fill=False, ec="#E69F00", lw=0.7))
        else:
            step = np.eye(3)[half.argmax()] * half / 2
            boxes += [(centre + sign * step, half - step) for sign in (-1, 1)]
    ax.set(xlabel="$u_2$", ylabel="$u_3$", xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    ax.set_title(f"{len(ax.patches)} boxes on the face $u_1 = 1$, d = 3")
    ax.figure.colorbar(image, label="count", shrink=0.8)


def search_boxes(planar: Matrix, spatial: Matrix) -> Figure:
    """Draw the rows that one box of directions decides, and the boxes on a face of the cube.

    Parameters
    ----------
    planar, spatial : ndarray of shape (n, 2) and (m, 3)
        Rows of about unit spread in general position, with the query at the origin.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import numpy as np
    >>> rows = np.random.default_rng(0).normal(0.5, 1, size=(12, 3))
    >>> len(drawings.search_boxes(rows[:, :2], rows).axes)
    3
    """
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4.4), width_ratios=[1, 1.15])
    _draw_bound(left, planar)
    _draw_face(right, spatial)
    return figure
