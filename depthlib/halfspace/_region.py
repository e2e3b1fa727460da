"""Tukey regions by cutting planes: cut off shallow vertices until none is left."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from depthlib._core.chart import Chart
from depthlib._core.columns import Matrix
from depthlib._core.inputs import check_data
from depthlib._core.options import check_depth
from depthlib._core.scheduler import Scheduler
from depthlib.halfspace._cuts import Cutter
from depthlib.regions._intersection import Intersection
from depthlib.regions._polytope import TOO_FINE, Polytope, distinct_rows
from depthlib.regions._region import Region

MOST_ROWS = {4: 300, 5: 35, 6: 12}  # distinct ones, by dimension; below 4, any number
MOST_ROUNDS = 300
KNOWN_NORMAL = 1e-13
QUICKER = "Take a sample of the rows, or test single points with halfspace_depth."


def halfspace_region(
    data: ArrayLike, depth: float, *, n_threads: int | None = None, progress: bool = True
) -> Region:
    """Compute the polytope of all points whose halfspace depth is at least `depth`.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    depth : float
        In (0, 1]. A value that is k / n but for rounding means the count k.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    Region
        It may be empty, a point, a segment or otherwise flat; `dimension` says which.

    Raises
    ------
    ValueError
        For bad input, and for data that spans 4, 5 or 6 dimensions with over 300, 35 or
        12 distinct rows, or more dimensions than that.

    Examples
    --------
    >>> from depthlib import halfspace_region
    >>> square = [[0, 0], [0, 2], [2, 0], [2, 2]]
    >>> for count in (1, 2, 3):
    ...     print(halfspace_region(square, count / 4))
    <Region in the plane: a polygon with 4 vertices and volume 4>
    <Region in the plane: a point>
    <Region in the plane: empty>
    """
    scheduler = Scheduler(n_threads, progress, "halfspace region", QUICKER)
    table = check_data(data)
    count = math.ceil(check_depth(depth, len(table.values)))
    chart = Chart(table.values)
    if chart.dimension == 0:
        return Region._of(chart, Polytope.point(np.zeros(0)), table.layout)
    check_region_size(chart)
    expect_region(chart, count, scheduler)
    with scheduler.rounds():
        return Region._of(chart, carve(Cutter(chart, scheduler), count), table.layout)


def check_region_size(chart: Chart) -> None:
    """Refuse data whose regions have too many vertices."""
    d = chart.dimension
    if d > 3 and (n := len(np.unique(chart.sample, axis=0))) > MOST_ROWS.get(d, 0):
        limits = ", ".join(f"{most} rows in {d}" for d, most in MOST_ROWS.items())
        raise ValueError(
            f"data has {n} distinct rows in {d} dimensions, but the limit for an exact Tukey "
            f"region is {limits} dimensions. Use fewer columns, test points with "
            "halfspace_depth, or call bagdistance with approx=True."
        )


def expect_region(chart: Chart, count: int, scheduler: Scheduler) -> None:
    """Give notice of a large region in three dimensions, whose early rounds are all short."""
    share = count / len(chart.sample)
    if chart.dimension == 3 and share < 0.4:  # the deepest regions have few vertices
        n = len(np.unique(chart.sample, axis=0))
        scheduler.expect(3.6e4 * n**1.6 * min(share / 0.02, 1) ** 0.7)  # fitted on normal data


def carve(cutter: Cutter, count: int, normals: Matrix | None = None) -> Polytope:
    """Return the region of a count, starting from a box or from given normals."""
    halfspaces = cutter.halfspaces(cutter.box() if normals is None else normals, count)
    tested: set[bytes] = set()
    for _ in range(MOST_ROUNDS):
        outer = Intersection(halfspaces)
        if outer.centre is None or cutter.chart.dimension == 1:
            return outer.polytope()
        vertices, meeting = outer.corners
        names = [row.tobytes() for row in meeting]
        vertices = vertices[[name not in tested for name in names]]
        vertices = vertices[distinct_rows(vertices, 1e-14)]
        tested.update(names)
        counts, directions = cutter.test(vertices)
        cuts = cutter.cuts(vertices[counts < count], directions[counts < count], count)
        # A coarse vertex can lie beyond a known cut. Another copy would only breed vertices.
        gaps, _ = KDTree(halfspaces.normals).query(cuts.normals)
        cuts = cuts[np.flatnonzero(gaps > KNOWN_NORMAL)]
        if not len(cuts.limits):
            return _with_observed_vertices(outer, cutter.chart)
        halfspaces += cuts
    raise ValueError(TOO_FINE)


def _with_observed_vertices(outer: Intersection, chart: Chart) -> Polytope:
    """Put in the observation for a vertex that is one: a far vertex is computed coarsely."""
    polytope = outer.polytope()
    distances, nearest = KDTree(chart.coordinates).query(polytope.vertices)
    sizes = np.linalg.norm(polytope.vertices, axis=1)
    same = distances <= np.minimum(1e-13 * (1 + sizes), 1e-2) * (1 + sizes)
    observed = chart.coordinates[nearest]
    if same.any():  # in a far cluster, a mere neighbour is as near
        sides = outer.halfspaces.incidence(polytope.vertices)
        shared = sides.multiply(outer.halfspaces.incidence(observed))
        same &= shared.sum(axis=1) == sides.sum(axis=1)
    vertices = np.where(same[:, None], observed, polytope.vertices)
    return replace(polytope, vertices=vertices)
