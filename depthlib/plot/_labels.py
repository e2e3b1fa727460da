"""Write names beside points, so that no two overlap."""

from __future__ import annotations

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from depthlib._checks.arrays import Matrix
from depthlib.plot._axes import paper, plain

# More names than this in a group could not be read.
MOST_LABELS = 15
# The names have this size, in points.
SIZE = 8
# A name is cut to this many characters.
LONGEST = 30
# A name is tried at these heights above its mark, in points and in this order.
RISES = (3, -10, 12, -19)


def shortened(name: object) -> str:
    """Return a name, cut short if it is long."""
    text = str(name)
    return text if len(text) <= LONGEST else f"{text[: LONGEST - 3]}..."


def write_names(ax: Axes, named_places: Iterable[tuple[object, Matrix]]) -> None:
    """Write each name where there is room. A name that finds none is left out."""
    ax.autoscale_view()
    points_per_pixel = 72 / ax.figure.dpi
    right = ax.bbox.x1 * points_per_pixel
    taken: list[Bbox] = []
    for name, place in named_places:
        text = shortened(name)
        x, y = ax.transData.transform(place) * points_per_pixel
        width = 0.62 * SIZE * len(text)
        sides = (4, -4) if x + width < right else (-4, 4)
        for shift, rise in ((shift, rise) for rise in RISES for shift in sides):
            box = Bbox.from_bounds(x + shift - width * (shift < 0), y + rise, width, SIZE)
            if not box.count_overlaps(taken):
                taken.append(box)
                ax.annotate(
                    plain(text),
                    tuple(place),
                    (shift, rise),
                    textcoords="offset points",
                    ha="left" if shift > 0 else "right",
                    size=SIZE,
                    zorder=5,
                    path_effects=[withStroke(linewidth=2, foreground=paper(ax))],
                )
                break
