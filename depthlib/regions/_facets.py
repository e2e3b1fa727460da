"""The walk over the facets of a zonoid region, among which are those of the Tukey region."""

from __future__ import annotations

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Matrix
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib.regions._walk import WalkJob

# The kernel's limits.
FEWEST_COLUMNS, MOST_COLUMNS, MOST_ROWS = 3, 8, 2**16 - 1
# The walk has room for this many times the facets of normal data.
ROOM = 3
# A row is clear of a plane if its height is this many roundoffs, times the plane's leverage.
CLEAR = 16
# A first facet is sought from this many directions. As a rule the first or second gives one.
STARTS = 30


def estimated_facets(n: int, d: int, depth: float) -> float:
    """Return about the number of facets of a zonoid region of normal data."""
    tail = NormalDist().inv_cdf(min(max(depth, 1 / n), 1 - 1 / n))
    share = min(d**1.5 / n * math.exp(-(d - 1) * tail**2 / 2), 1)
    return 2 * share * min(math.comb(n, d), 10**100)


def can_walk(rows: Matrix) -> bool:
    """Say whether the kernel takes rows of this shape."""
    n, d = rows.shape
    return FEWEST_COLUMNS <= d <= MOST_COLUMNS and d + 2 <= n <= MOST_ROWS


def roundoff_of(span: AffineSpan) -> float:
    """Return the height within which a row may lie on a plane through well-spread others."""
    in_coordinates = np.linalg.norm(span.roundoff @ np.abs(span.forward))
    return CLEAR * float(in_coordinates + 1e-15 * np.abs(span.coordinates).max())


def walk(
    rows: Matrix,
    mass: float,
    roundoff: float,
    scheduler: Scheduler,
    *,
    fewest_beyond: int = 0,
    keys: NDArray[np.uint64] | None = None,
) -> WalkJob | None:
    """Return the finished walk, or None if it met a tie or far more facets than expected."""
    n, d = rows.shape
    if len(np.unique(rows, axis=0)) < n or (first := _first_facet(rows, mass)) is None:
        return None
    room = int(min(ROOM * estimated_facets(n, d, mass / n) + 20 * 4**d, 2 * math.comb(n, d)))
    keys = np.empty(0, np.uint64) if keys is None else keys
    job = WalkJob(np.ascontiguousarray(rows), mass, roundoff, *first, room, fewest_beyond, keys)
    scheduler.run(job)
    return job if job.is_complete else None


def _first_facet(rows: Matrix, mass: float) -> tuple[tuple[list[int], int], int] | None:
    """Turn a plane about the row that completes the mass, until it holds d rows.

    Return them with the count beyond, and the lowest row.
    """
    rng, d = np.random.default_rng(0), rows.shape[1]
    for _ in range(STARTS):
        normal = rng.normal(size=d)
        held = [int(np.argsort(-rows @ normal)[math.ceil(mass) - 1])]
        offsets = rows - rows[held[0]]
        while len(held) < d:
            fixed = np.vstack([offsets[held[1:]], normal, rng.normal(size=d)])
            normal, ahead = np.linalg.qr(fixed.T)[0].T[-2:]
            normal = normal * np.sign(normal @ fixed[-2])
            angles = np.arctan2(offsets @ normal, -offsets @ ahead) % np.pi
            angles[held] = np.inf
            held.append(int(angles.argmin()))
            normal = np.cos(angles.min()) * normal + np.sin(angles.min()) * ahead
        heights = offsets @ normal
        heights[held] = 0
        beyond = int(np.count_nonzero(heights > 0))
        if 0 < mass - beyond < d and heights.min() < 0:
            return (sorted(held), beyond), int(heights.argmin())
    return None
