"""Draw the figures of docs/branch-and-bound.md, and rewrite its table of counted steps."""

import math
import re
from importlib.resources import files
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle, Wedge

from depthlib import halfspace_depth
from depthlib._core.columns import Columns
from depthlib._core.scheduler import Scheduler
from depthlib.depths.halfspace._search.jobs import TunedJob

DOCS = Path(__file__).resolve().parents[2] / "docs"
BOXES = 1  # as in strategy.pxd
SAMPLES = 5
SIZES = [100, 200, 400, 800, 1600, 3200]
DIMENSIONS, DIMENSIONS_BY_SIZE = [3, 4, 5, 6, 7, 8], [3, 4, 5]
CASES = {"centre": "C1", "off centre": "C0", "off centre, rounded": "C2"}


def sides(rows: np.ndarray, centre: np.ndarray, half: np.ndarray) -> np.ndarray:
    """Return 1 for the rows surely inside a box's halfspaces, -1 if surely outside, else 0."""
    value = rows @ centre
    return np.sign(value) * (np.abs(value) > np.abs(rows) @ half)


def draw_bound(ax: Axes, rng: np.random.Generator) -> None:
    """Show one box in the plane, where it is an interval of directions."""
    rows = rng.normal(size=(60, 2)) - [0.5, 0.3]
    centre, half = np.array([1, 0.5]), np.array([0, 0.25])
    side = sides(rows, centre, half)
    low, high = np.degrees(np.arctan(centre[1] + half[1] * np.array([-1, 1])))
    for turn in (90, 270):
        ax.add_patch(Wedge((0, 0), 5, low + turn, high + turn, color="0.88"))
    for end in (centre - half, centre + half):
        ax.annotate("", 2.6 * end, (0, 0), arrowprops={"arrowstyle": "->", "shrinkA": 0})
    ax.text(*2.35 * centre, "box", ha="center", va="center")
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


def draw_face(ax: Axes, rng: np.random.Generator) -> None:
    """Show the boxes that the plain rule needs on one face, once the least count is known."""
    rows = rng.normal(size=(100, 3)) - [0.9, 0.2, -0.3]
    least = round(len(rows) * halfspace_depth(rows, np.zeros(3))[0])
    grid = np.linspace(-1, 1, 500)
    counts = np.array([(rows @ [grid**0, grid, y * grid**0] >= 0).sum(axis=0) for y in grid])
    counts = np.minimum(counts, len(rows) - counts)
    image = ax.imshow(counts, cmap="Blues_r", extent=(-1, 1, -1, 1), origin="lower")
    boxes = [(np.array([1.0, 0, 0]), np.array([0.0, 1, 1]))]
    while boxes:
        centre, half = boxes.pop()
        side = sides(rows, centre, half)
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


def counted_steps(case: str, n: int, d: int) -> float:
    """Return the median of the steps that the box search takes for one query."""
    steps = []
    for seed in range(SAMPLES):
        data = np.random.default_rng([n, d, seed]).normal(size=(n, d))
        query = np.eye(1, d) * (case != "centre")
        columns = Columns(np.round(2 * data) / 2 if "rounded" in case else data, query)
        job = TunedJob(columns, columns.points, math.inf, BOXES)
        Scheduler(1, False, "").run(job)
        steps.append(job.steps())
    return float(np.median(steps))


def draw_growth(steps: pd.Series) -> None:
    """Plot the steps against n for three dimensions, and against d."""
    figure, axes = plt.subplots(1, 4, figsize=(8, 3.1), sharey=True)
    for (case, colour), marker in zip(CASES.items(), "os^", strict=True):
        for ax, d in zip(axes, DIMENSIONS_BY_SIZE, strict=False):
            ax.loglog(SIZES, steps[case, d], color=colour, marker=marker)
            ax.set(title=f"d = {d}", xlabel="n")
        by_dimension = steps[case, :, SIZES[0]]
        axes[3].plot(DIMENSIONS, by_dimension, color=colour, marker=marker, label=case)
    for ax, d in zip(axes, DIMENSIONS_BY_SIZE, strict=False):
        paper = steps["centre", d, SIZES[0]] * (np.array(SIZES) / SIZES[0]) ** (d - 1)
        ax.plot(SIZES, paper, "k:", label="slope d - 1" if ax is axes[0] else None)
    axes[0].set(ylabel="steps", ylim=(steps.min() / 2, steps.max() * 3))
    axes[3].set(title=f"n = {SIZES[0]}", xlabel="d", xticks=DIMENSIONS)
    figure.legend(loc="outside lower center", ncols=4)
    figure.savefig(DOCS / "figures/search_growth.png")


def table_of(steps: pd.Series) -> str:
    """Return the least-squares slopes, as Markdown."""
    heads = [f"exponent of n, d = {d}" for d in DIMENSIONS_BY_SIZE]
    lines = [["query", *heads, f"factor for each column, n = {SIZES[0]}"], ["---"] * 5]
    for case in CASES:
        slopes = [
            np.polyfit(np.log(SIZES), np.log(steps[case, d]), 1)[0] for d in DIMENSIONS_BY_SIZE
        ]
        factor = np.exp(np.polyfit(DIMENSIONS, np.log(steps[case, :, SIZES[0]]), 1)[0])
        lines.append([case, *(f"{value:.1f}" for value in [*slopes, factor])])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def main() -> None:
    """Write both figures and the table."""
    plt.style.use(str(files("depthlib.compendium") / "compendium.mplstyle"))
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 4), width_ratios=[1, 1.15])
    draw_bound(left, np.random.default_rng(0))
    draw_face(right, np.random.default_rng(0))
    figure.savefig(DOCS / "figures/search_boxes.png")

    sizes = {(d, n) for d in DIMENSIONS_BY_SIZE for n in SIZES}
    sizes |= {(d, SIZES[0]) for d in DIMENSIONS}
    steps = pd.Series(
        {(case, d, n): counted_steps(case, n, d) for case in CASES for d, n in sizes}
    ).sort_index()
    draw_growth(steps)
    page = DOCS / "branch-and-bound.md"
    text = re.sub(r"\| query \|.*\n(\|.*\n)*", table_of(steps), page.read_text("utf-8"))
    page.write_text(text, "utf-8")


if __name__ == "__main__":
    main()
