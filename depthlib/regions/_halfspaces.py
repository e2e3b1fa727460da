"""Halfspaces whose boundaries are known only within roundoffs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from depthlib._checks.arrays import Indices, Matrix

# A point within this many roundoffs of a facet is on it.
ON_FACET = 4
# A batch has this many heights, so that it stays in the cache.
CACHED = 50_000


@dataclass(frozen=True)
class Halfspaces:
    """``normals @ x <= limits``, with normals of length 1 that bound the set."""

    normals: Matrix
    limits: Matrix
    roundoffs: Matrix

    def __getitem__(self, rows: Indices | NDArray[np.bool_]) -> Halfspaces:
        return Halfspaces(self.normals[rows], self.limits[rows], self.roundoffs[rows])

    def __add__(self, other: Halfspaces) -> Halfspaces:
        return Halfspaces(
            np.vstack([self.normals, other.normals]),
            np.concatenate([self.limits, other.limits]),
            np.concatenate([self.roundoffs, other.roundoffs]),
        )

    def refined(self, vertices: Matrix, meeting: Indices) -> Matrix:
        """Move each vertex onto the boundaries that meet there.

        It was found from a centre. In a long region that lies far off, and its rounding can
        be many times the roundoffs at the near end.
        """
        normals = self.normals[meeting]
        gaps = self.limits[meeting] - np.einsum("vkc,vc->vk", normals, vertices)
        roundoff = 1e-15 * np.linalg.norm(vertices, axis=1, keepdims=True)
        gaps[np.abs(gaps) <= self.roundoffs[meeting] / 2 + roundoff] = 0
        coarse, moved = gaps.any(axis=1), vertices.copy()
        moved[coarse] += np.einsum("vck,vk->vc", np.linalg.pinv(normals[coarse]), gaps[coarse])
        return moved

    def incidence(self, points: Matrix) -> sparse.csr_array[np.int32]:
        """Say for each point on which boundaries it lies."""
        reach, found = _reach(points), []
        for rows, heights in self._over(points, self.limits):
            near = np.flatnonzero(
                heights >= -(ON_FACET * self.roundoffs.max() + reach[rows].max(initial=0))
            )
            point, facet = np.divmod(near, len(self.limits))
            point += rows.start
            on = np.abs(heights.flat[near]) <= ON_FACET * self.roundoffs[facet] + reach[point]
            found.append([point[on], facet[on]])
        point, facet = np.hstack(found)
        shape = len(points), len(self.limits)
        return sparse.csr_array((np.ones(len(point), np.int32), (point, facet)), shape)

    def excesses(self, points: Matrix, roundoffs: int = 1) -> Matrix:
        """Return how far points lie beyond each boundary, less so many roundoffs; or 0."""
        reach, limits = roundoffs * _reach(points), ON_FACET * roundoffs * self.roundoffs
        parts = [
            (heights - reach[rows, None]).max(axis=0) - limits
            for rows, heights in self._over(points, self.limits)
        ]
        return np.max(parts, axis=0, initial=0)

    def far_outside(self, points: Matrix) -> NDArray[np.bool_]:
        """Say which points lie beyond a boundary by far more than any rounding."""
        limits = self.limits + ON_FACET * self.roundoffs
        parts = [heights.max(axis=1) for _, heights in self._over(points, limits)]
        return np.asarray(np.concatenate(parts) > 1e-6 * (1 + np.linalg.norm(points, axis=1)))

    def _over(self, points: Matrix, limits: Matrix) -> Iterator[tuple[slice, Matrix]]:
        """Yield batches of the points, small enough for the cache, and their heights."""
        planes = np.vstack([self.normals.T, -limits])
        lifted = np.column_stack([points, np.ones(len(points))])
        size = max(CACHED // max(len(limits), 1), 4)
        for start in range(0, max(len(points), 1), size):
            yield slice(start, start + size), lifted[start : start + size] @ planes


def _reach(points: Matrix) -> Matrix:
    """Return the roundoff that each point adds to its height."""
    return np.asarray(1e-14 * np.linalg.norm(points, axis=1))
