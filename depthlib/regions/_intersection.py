"""The intersection of halfspaces that are known only within margins. It may be flat."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from depthlib._core.columns import Indices, Matrix
from depthlib._core.scheduler import Scheduler, batches
from depthlib.regions._ball import LargestBallJob
from depthlib.regions._polytope import TOO_FINE, Polytope, convex_hull

# A largest ball has radius 0 if that lies from -FLAT to THIN margins. Cuts leave each side
# a little beyond the true one, so a flat set looks thicker than it is, never thinner.
FLAT = 1
THIN = 4
ON_FACET = 4  # margins


@dataclass(frozen=True)
class Halfspaces:
    """``normals @ x <= limits``, with normals of length 1 that bound the set."""

    normals: Matrix
    limits: Matrix
    margins: Matrix

    def __getitem__(self, rows: Indices | NDArray[np.bool_]) -> Halfspaces:
        return Halfspaces(self.normals[rows], self.limits[rows], self.margins[rows])

    def __add__(self, other: Halfspaces) -> Halfspaces:
        return Halfspaces(
            np.vstack([self.normals, other.normals]),
            np.concatenate([self.limits, other.limits]),
            np.concatenate([self.margins, other.margins]),
        )

    def incidence(self, points: Matrix) -> sparse.csr_array[np.int32]:
        """Say for each point on which boundaries it lies."""
        parts = []
        for rows in batches(len(points), len(self.limits) // 16):
            reach = 1e-14 * np.linalg.norm(points[rows], axis=1, keepdims=True)
            slack = np.abs(self.limits - points[rows] @ self.normals.T)
            parts.append(sparse.csr_array(slack <= ON_FACET * self.margins + reach))
        return sparse.vstack(parts).tocsr().astype(np.int32)


class Intersection:
    """The common points of halfspaces.

    Attributes
    ----------
    centre : ndarray or None
        A point well inside, relative to the set's own span; None if it is empty.
    axes : ndarray
        Orthonormal rows that span its directions.
    squeezing : list of int
        The halfspaces whose boundaries hold all of it.
    """

    def __init__(self, halfspaces: Halfspaces) -> None:
        self.halfspaces = rest = halfspaces
        self.centre: Matrix | None = None
        self.axes: Matrix = np.eye(rest.normals.shape[1])
        self.squeezing: list[int] = []
        centre, self._rows = np.zeros(len(self.axes)), np.arange(len(rest.limits))
        while len(self.axes):
            job = LargestBallJob(rest.normals, rest.limits)
            Scheduler(1, False, "").run(job)
            radius, margin = job.ball[-1], job.weights @ rest.margins[job.touching]
            if radius < -FLAT * margin:
                return
            centre = centre + job.ball[:-1] @ self.axes
            slack = rest.limits - rest.normals @ job.ball[:-1]
            if radius > THIN * margin:
                self._poles = rest.normals / np.maximum(slack, radius)[:, None]
                break
            # Go on within the boundaries that squeeze it. A weight or an angle that is
            # nearer to the margin than to 1, on a log scale, is rounding.
            faint = min(float(margin) ** 0.5, 1e-3)
            tight = job.touching[job.weights > faint]
            self.squeezing += self._rows[tight].tolist()
            free = np.linalg.svd(rest.normals[tight])[2][len(tight) - 1 :]
            self.axes, normals = free @ self.axes, rest.normals @ free.T
            lengths = np.linalg.norm(normals, axis=1)
            kept = lengths > faint
            margins = rest.margins + margin
            slack += (lengths < 1e-2) * margins  # a glancing cut must not magnify rounding
            self._rows, lengths = self._rows[kept], lengths[kept]
            rest = Halfspaces(
                normals[kept] / lengths[:, None], slack[kept] / lengths, margins[kept] / lengths
            )
        self.centre = centre

    @cached_property
    def corners(self) -> tuple[Matrix, Indices]:
        """The vertices, some perhaps repeated, and the halfspaces that meet at each."""
        assert self.centre is not None
        if not len(self.axes):
            return self.centre[None], np.array([self.squeezing], np.intp)
        dual = convex_hull(self._poles)
        if not (dual.limits > 0).all():
            raise ValueError(TOO_FINE)
        vertices = self.centre + (dual.normals / dual.limits[:, None]) @ self.axes
        shared = np.tile(np.array(self.squeezing, np.intp), (len(vertices), 1))
        return vertices, np.hstack([np.sort(self._rows[dual.simplices], axis=1), shared])

    def polytope(self) -> Polytope:
        """Return it with each vertex and facet once, and none that only rounding made."""
        if self.centre is None:
            return Polytope.empty(self.halfspaces.normals.shape[1])
        vertices, meeting = self.corners
        rows = np.setdiff1d(meeting, self.squeezing).astype(np.intp)
        if len(rows):
            incidence = self.halfspaces[rows].incidence(vertices)
            real = _maximal_rows(incidence)
            if len(real) > len(self.axes):  # else it is scarcely wider than its margins
                vertices = vertices[real]
                rows = rows[_maximal_rows(sparse.csr_array(incidence[real].T))]
        facets = self.halfspaces[np.array([*rows, *self.squeezing], np.intp)]
        return Polytope(vertices, facets.normals, facets.limits, self.axes)


def _maximal_rows(sets: sparse.csr_array[np.int32]) -> Indices:
    """List the rows that no other row contains; of equal rows, the first."""
    sizes = np.diff(sets.indptr)
    common = sparse.coo_array(sets @ sets.T)
    row, other = common.row, common.col
    covered = (common.data == sizes[row]) & ((sizes[other] > sizes[row]) | (other < row))
    return np.setdiff1d(np.flatnonzero(sizes), row[covered])
