"""Tukey regions from a walk over their halfspaces, which needs no proof at the vertices.

For rows in general position, the region of count k is the intersection of the halfspaces whose
boundary holds d rows and has k - 1 rows beyond it (Liu, Mosler and Mozharovskyi 2019). Tied
rows are moved a little. The walk then only proposes the cuts, and `carving` proves the region.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import HalfspaceIntersection, KDTree, QhullError

from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.columns import row_lengths
from depthlib._core.scheduler import Scheduler
from depthlib.depths.halfspace._regions.cuts import Cutter
from depthlib.regions._ball import LargestBallJob
from depthlib.regions._facets import can_walk, estimated_facets, roundoff_of, walk
from depthlib.regions._intersection import maximal_rows
from depthlib.regions._polytope import SAME_NORMAL, Polytope, distinct_rows, interruptibly

# By dimension, a walk is tried for up to these rows and estimated facets. In three dimensions
# carving is then the quicker. Beyond, measured on normal data, more would pass a minute or 1
# GB.
MOST_ROWS = {3: 2000, 4: 2000, 5: 120, 6: 24}
MOST_FACETS = {3: 2e5, 4: 1e7, 5: 1e7, 6: 1e7}
# Many planes meet in each vertex, but only within their own rounding. So Qhull must merge
# facets of the dual that are this close. With its own, finer bound it often fails from five
# dimensions.
MERGING = "C-1e-12"
# A region with no ball of this radius, in spreads, may be flat, and is left to `carving`.
THIN = 1e-4
# A vertex must lie on its facets within this share of its own size.
ON_FACET = 1e-11
# Tuned on normal rows with one or two far ones: planes through a row beyond this many spreads
# meet so inexactly that Qhull can split a vertex in two.
FAR = 50
# Tied rows are moved by this many spreads. A simplex as thin as that was flat before.
NUDGE = 1e-5


class Walked(NamedTuple):
    """A region, a point well inside it, and the rows on each of its facets."""

    polytope: Polytope
    centre: Matrix
    corners: Indices


def is_walkable(rows: Matrix, count: int) -> bool:
    """Say whether a walk is worth trying. A region of about half the rows is seldom solid."""
    n, d = rows.shape
    if not can_walk(rows) or n > MOST_ROWS.get(d, 0) or 2 * count > n - d + 1:
        return False
    return estimated_facets(n, d, count / n) <= MOST_FACETS[d]


def has_far_row(rows: Matrix) -> bool:
    """Say whether a row or vertex lies so far out that a walk is less exact than carving."""
    return bool(row_lengths(rows).max() > FAR)


def walked_region(cutter: Cutter, count: int) -> Polytope | None:
    """Return the region, or None if the rows have ties or any step is in doubt."""
    span = cutter.span
    found = _intersect(span.coordinates, count, roundoff_of(span), cutter.scheduler)
    if found is None or has_far_row(found.polytope.vertices):
        return None
    # The theorem needs a region that is not empty, which one exact depth shows.
    if cutter.test(found.centre[None])[0][0] < count:
        return None
    measured = found.polytope.by_pyramids()
    return None if measured is None else replace(found.polytope, measured=measured)


def proposed_normals(cutter: Cutter, count: int) -> Matrix | None:
    """Return directions among which, as a rule, are the normals of all the region's facets."""
    rows = cutter.span.coordinates
    moved = rows + NUDGE * np.random.default_rng(0).normal(size=rows.shape)
    found = _intersect(moved, count, 0, cutter.scheduler)
    if found is None:
        return None
    _, widths, axes = np.linalg.svd(rows[found.corners[:, 1:]] - rows[found.corners[:, :1]])
    normals = axes[:, -1] * np.sign((axes[:, -1] * found.polytope.normals).sum(axis=1))[:, None]
    normals = np.vstack([cutter.box(), normals[(widths[:, -1] > NUDGE) & normals.any(axis=1)]])
    return normals[distinct_rows(normals, SAME_NORMAL)]


def _intersect(
    rows: Matrix, count: int, roundoff: float, scheduler: Scheduler
) -> Walked | None:
    """Intersect the halfspaces of a walk. With a `roundoff` of 0, no vertex is checked."""
    job, d = walk(rows, count, roundoff, scheduler, fewest_beyond=count - 1), rows.shape[1]
    if job is None or job.count <= d:
        return None
    planes, corners = job.planes[: job.count], job.corners[: job.count]
    del job
    ball = LargestBallJob(np.ascontiguousarray(planes[:, :-1]), -planes[:, -1])
    scheduler.run(ball)
    centre, radius = ball.ball[:-1], ball.ball[-1]
    if not radius > THIN:
        return None
    try:
        found = interruptibly(
            lambda: HalfspaceIntersection(planes, centre, qhull_options=MERGING)
        )
    except QhullError:
        return None
    vertices, sizes = found.intersections, list(map(len, found.dual_facets))
    meeting = np.fromiter(chain.from_iterable(found.dual_facets), np.intp)
    at = np.repeat(np.arange(len(vertices)), sizes)
    allowed = ON_FACET * (1 + row_lengths(vertices))
    distances, nearest = KDTree(rows).query(vertices)
    vertices = np.where((distances <= allowed)[:, None], rows[nearest], vertices)
    heights = np.einsum("ic,ic->i", planes[meeting, :-1], vertices[at])
    if roundoff and not (np.abs(heights + planes[meeting, -1]) <= allowed[at]).all():
        return None
    # Rounding must not leave a vertex, or a row on a facet, outside the region.
    limits = np.full(len(planes), -np.inf)
    np.maximum.at(limits, meeting, heights)
    facets, places = np.unique(meeting, return_inverse=True)
    incidence = sparse.csr_array((np.ones(len(at), np.int32), (at, places)))
    widest = maximal_rows(sparse.csr_array(incidence.T))  # A plane may only touch the region.
    facets, incidence = facets[widest], sparse.csr_array(incidence[:, widest])
    normals, on_facets = planes[facets, :-1], corners[facets].astype(np.intp)
    of_rows = np.einsum("fc,fkc->fk", normals, rows[on_facets]).max(axis=1)
    polytope = Polytope(
        vertices, normals, np.maximum(limits[facets], of_rows), np.eye(d), incidence
    )
    return Walked(polytope, centre, on_facets)
