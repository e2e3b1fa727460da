"""Halfspaces whose boundaries are known only within roundoffs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from depthlib._core.columns import Indices, Matrix
from depthlib._core.scheduler import batches

ON_FACET = 4  # roundoffs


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
        parts = [sparse.csr_array(abs(h) <= roundoff) for h, roundoff in self._heights(points)]
        return sparse.vstack(parts).tocsr().astype(np.int32)

    def excesses(self, points: Matrix, roundoffs: int = 1) -> Matrix:
        """Return how far points lie beyond each boundary, less so many roundoffs; or 0."""
        parts = [
            (h - roundoffs * roundoff).max(axis=0) for h, roundoff in self._heights(points)
        ]
        return np.max(parts, axis=0, initial=0)

    def far_outside(self, points: Matrix) -> NDArray[np.bool_]:
        """Say which points lie beyond a boundary by far more than any rounding."""
        parts = [(h - roundoff).max(axis=1) for h, roundoff in self._heights(points)]
        return np.asarray(np.concatenate(parts) > 1e-6 * (1 + np.linalg.norm(points, axis=1)))

    def _heights(self, points: Matrix) -> Iterator[tuple[Matrix, Matrix]]:
        """Yield the heights of batches of points over each boundary, and their roundoff."""
        for rows in batches(len(points), len(self.limits) // 16):
            reach = 1e-14 * np.linalg.norm(points[rows], axis=1, keepdims=True)
            yield points[rows] @ self.normals.T - self.limits, ON_FACET * self.roundoffs + reach
