"""Tukey regions by cutting planes: cut off shallow vertices until none is left."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from depthlib._core.columns import Matrix
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib.halfspace._regions.cuts import Cutter
from depthlib.regions._intersection import Intersection
from depthlib.regions._polytope import TOO_FINE, Polytope, distinct_rows

MOST_ROWS = {4: 400, 5: 40, 6: 12}  # distinct ones, by dimension; below 4, any number
MOST_ROUNDS = 300
KNOWN_NORMAL = 1e-13


def check_region_size(span: AffineSpan) -> None:
    """Refuse data whose regions have too many vertices."""
    d = span.dimension
    if d > 3 and (n := len(np.unique(span.sample, axis=0))) > MOST_ROWS.get(d, 0):
        limits = ", ".join(f"{most} rows in {d}" for d, most in MOST_ROWS.items())
        raise ValueError(
            f"data has {n} distinct rows in {d} dimensions, but the limit for an exact Tukey "
            f"region is {limits} dimensions. Use fewer columns, test points with "
            "halfspace_depth, or call bagdistance with approx=True."
        )


def expect_region(span: AffineSpan, count: int, scheduler: Scheduler) -> None:
    """Give notice of a large region in three dimensions, whose early rounds are all short."""
    share = count / len(span.sample)
    if span.dimension == 3 and share < 0.4:  # the deepest regions have few vertices
        n = len(np.unique(span.sample, axis=0))
        scheduler.expect(3.6e4 * n**1.6 * min(share / 0.02, 1) ** 0.7)  # fitted on normal data


def carve(cutter: Cutter, count: int, normals: Matrix | None = None) -> Polytope:
    """Return the region of a count, starting from a box or from given normals."""
    halfspaces = cutter.halfspaces(cutter.box() if normals is None else normals, count)
    tested: set[bytes] = set()
    for _ in range(MOST_ROUNDS):
        outer = Intersection(halfspaces)
        if outer.centre is None or cutter.span.dimension == 1:
            return outer.polytope()
        vertices, meeting = outer.corners
        names = [row.tobytes() for row in meeting]
        vertices = vertices[[name not in tested for name in names]]
        vertices = vertices[distinct_rows(vertices, 1e-14)]
        tested.update(names)
        cuts = cutter.cuts(*cutter.shallow(vertices, count), count)
        # A coarse vertex can lie beyond a known cut. Another copy would only breed vertices.
        gaps, _ = KDTree(halfspaces.normals).query(cuts.normals)
        cuts = cuts[np.flatnonzero(gaps > KNOWN_NORMAL)]
        if not len(cuts.limits):
            return _with_observed_vertices(outer, cutter.span)
        halfspaces += cuts
    raise ValueError(TOO_FINE)


def _with_observed_vertices(outer: Intersection, span: AffineSpan) -> Polytope:
    """Put in the observation for a vertex that is one: a far vertex is computed coarsely."""
    polytope = outer.polytope()
    distances, nearest = KDTree(span.coordinates).query(polytope.vertices)
    sizes = np.linalg.norm(polytope.vertices, axis=1)
    same = distances <= np.minimum(1e-13 * (1 + sizes), 1e-2) * (1 + sizes)
    observed = span.coordinates[nearest]
    if same.any():  # in a far cluster, a mere neighbour is as near
        sides = outer.halfspaces.incidence(polytope.vertices)
        shared = sides.multiply(outer.halfspaces.incidence(observed))
        same &= shared.sum(axis=1) == sides.sum(axis=1)
    vertices = np.where(same[:, None], observed, polytope.vertices)
    return replace(polytope, vertices=vertices)
