"""Halfspaces that hold a Tukey region, and that cut off a point which is too shallow.

The region of count k is where u.x is at most the k-th largest of the u.x_i, for every
direction u. So any direction gives a true cut, and the exact search finds one that a
shallow point violates. Turning it until its boundary holds d observations leaves only
finitely many cuts, among them all the region's facets.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.columns import Columns, padded_columns, unit_rows
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib.depths.halfspace._regions.turning import AnchorJob, MeetingJob
from depthlib.depths.halfspace._search.quick import SharedFrame, shared_frame
from depthlib.depths.halfspace._search.witness import CutoffJob, WitnessJob
from depthlib.regions._halfspaces import Halfspaces
from depthlib.regions._polytope import SAME_NORMAL, distinct_rows

# A computed vertex is less exact than an observation. It is tested with this many times
# the roundoff, and is cut off only if it lies beyond a halfspace by a good part of that.
LOOSENESS = 2.5
CLEARLY_BEYOND = 1.2


class Cutter:
    """Finds cuts in the coordinates of a span."""

    def __init__(self, span: AffineSpan, scheduler: Scheduler) -> None:
        self.span, self.scheduler = span, scheduler
        self.n = len(span.coordinates)
        self._rows = padded_columns(span.coordinates)
        self._roundoff = 2e-15 * np.linalg.norm(span.coordinates, axis=1)
        self._to_offsets = span.backward[:, span.pivots]
        self._columns = Columns.computed(
            span.sample[:, span.pivots], LOOSENESS * span.roundoff[span.pivots]
        )

    def box(self) -> Matrix:
        """Return the normals of a box along the data's own columns."""
        return unit_rows(np.vstack([self._to_offsets.T, -self._to_offsets.T]))

    def halfspaces(self, normals: Matrix, count: int) -> Halfspaces:
        """Return the tightest halfspaces with these normals that hold a region."""
        points = self.span.coordinates[self._anchors(normals, count)]
        return Halfspaces(
            normals, _dots(normals, points), self.span.roundoff_along(normals, points)
        )

    def test(
        self, points: Matrix, most_steps: float = math.inf
    ) -> tuple[NDArray[np.int64], Matrix]:
        """Return the depth counts of points, and directions that attain them."""
        return self._run(WitnessJob(self._columns, self._scaled(points), most_steps))

    def shallow(self, points: Matrix, count: int) -> tuple[Matrix, Matrix]:
        """Return the points with a lower count, and directions that show it."""
        job = CutoffJob(self._columns, self._scaled(points), self._frame, count)
        counts, directions = self._run(job)
        return points[counts < count], directions[counts < count]

    def cuts(self, points: Matrix, directions: Matrix, count: int) -> Halfspaces:
        """Return distinct halfspaces of a region that cut off the shallow `points`."""
        cuts = self.halfspaces(self._turn(points, directions, count), count)
        failed = ~self.cut_off(cuts, points)
        if failed.any():
            plain = self.halfspaces(directions[failed], count)
            cuts = cuts[~failed] + plain[self.cut_off(plain, points[failed])]
        return cuts[distinct_rows(cuts.normals, SAME_NORMAL)]

    def cut_off(self, cuts: Halfspaces, points: Matrix) -> NDArray[np.bool_]:
        """Say which points lie clearly beyond their halfspace."""
        roundoffs = np.maximum(cuts.roundoffs, self.span.roundoff_along(cuts.normals, points))
        return _dots(cuts.normals, points) - cuts.limits > CLEARLY_BEYOND * roundoffs

    @cached_property
    def _frame(self) -> SharedFrame | None:
        return shared_frame(self._columns)

    def _scaled(self, points: Matrix) -> Matrix:
        return self._columns.scaled(points @ self._to_offsets)

    def _run(self, job: WitnessJob) -> tuple[NDArray[np.int64], Matrix]:
        self.scheduler.run(job)
        directions = self._columns.unit_directions(job.directions)
        return job.counts, unit_rows(directions @ self._to_offsets.T)

    def _anchors(self, normals: Matrix, count: int) -> Indices:
        job = AnchorJob(self._rows, self._roundoff, normals, count)
        self.scheduler.run(job)
        return job.anchors

    def _turn(self, points: Matrix, normals: Matrix, count: int) -> Matrix:
        """Turn each boundary about its count-th row, until it meets d - 1 more."""
        rows = self.span.coordinates
        anchors = rows[self._anchors(normals, count)]
        generic = np.sin(np.arange(1, self.span.dimension + 1) ** 2 * 2.5)
        hinge: list[Matrix] = []
        for _ in range(self.span.dimension - 1):
            targets = points - anchors
            ahead = _across(unit_rows(targets) + 0.1 * generic, [normals, *hinge])
            met, angles = self._first_met(normals, ahead, anchors, targets)
            hinge.append(_across(rows[met] - anchors, hinge))
            normals = np.cos(angles)[:, None] * normals + np.sin(angles)[:, None] * ahead
            normals = _across(normals, hinge)
            nearer = _dots(rows[met], rows[met]) < _dots(anchors, anchors)
            anchors = np.where(nearer[:, None], rows[met], anchors)
        return normals

    def _first_met(
        self, normals: Matrix, ahead: Matrix, anchors: Matrix, targets: Matrix
    ) -> tuple[Indices, Matrix]:
        """Turn towards `ahead` or away, whichever cuts deeper; return the row and the angle."""
        levels = [
            _dots(normals, anchors),
            _dots(ahead, anchors),
            LOOSENESS * self.span.roundoff_along(normals, anchors),
            8 * LOOSENESS * self.span.roundoff_along(ahead, anchors),
        ]
        job = MeetingJob(self._rows, self._roundoff, normals, ahead, np.column_stack(levels))
        self.scheduler.run(job)
        angles = np.arctan2([[1], [-1]], job.cotangents.T * [[1], [-1]])
        excess = np.cos(angles) * _dots(normals, targets) + np.sin(angles) * _dots(
            ahead, targets
        )
        way, each = excess.argmax(axis=0), np.arange(len(normals))
        blocked = job.rows[:, 2] >= 0  # by a row on the boundary, which is met at once
        met = job.rows[each, np.where(blocked, 2, way)]
        return met, np.where(blocked, 0, angles[way, each])


def _dots(a: Matrix, b: Matrix) -> Matrix:
    return np.einsum("ij,ij->i", a, b)


def _across(vectors: Matrix, others: list[Matrix]) -> Matrix:
    """Make each row a unit vector orthogonal to its row in each of the others."""
    for other in others * 2:
        vectors = vectors - _dots(vectors, other)[:, None] * other
    return unit_rows(vectors)
