"""Random directions of the three types of mrfDepth's `hdepth`."""

from __future__ import annotations

import itertools
import math

import numpy as np

from depthlib._checks.arrays import Indices, Matrix
from depthlib._checks.errors import TooCostlyError
from depthlib._checks.options import check_integer
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib._core.standardiser import Standardiser

TYPES = ("affine", "rotation", "shift")
# Each block of this many directions has its own seed, so more directions only add to fewer.
BLOCK = 125
FEWER_DIRECTIONS = "A smaller n_directions is quicker, in proportion."
# The directions times the columns may be at most this.
MOST_NUMBERS = 5 * 10**7


def check_count(n_directions: object) -> int | str | None:
    """Return the option `n_directions`."""
    if n_directions is None or (isinstance(n_directions, str) and n_directions == "all"):
        return n_directions
    return check_integer("n_directions, unless 'all',", n_directions, least=1)


def refining_steps(count: int | str | None, usual: int) -> int:
    """Return the option `n_directions` for refined directions."""
    if isinstance(count, str):
        raise ValueError("There is no end to refined directions. Give n_directions a number.")
    return min(count or usual, 10**9)


def standardiser_for(data: Matrix, kind: str) -> Standardiser:
    """Return what directions of this type need; only affine ones need a whole span."""
    return AffineSpan(data) if kind == "affine" else Standardiser(data)


def draw_directions(
    standardiser: Standardiser,
    kind: str,
    n_directions: int | str | None,
    rng: np.random.Generator,
    scheduler: Scheduler,
) -> Matrix:
    """Return unit directions for a standardiser's offsets. Degenerate draws are left out."""
    n, d = standardiser.sample.shape
    size = (
        standardiser.dimension
        if isinstance(standardiser, AffineSpan) and kind == "affine"
        else min(2, n)
    )
    if n_directions == "all" and kind == "shift":
        raise ValueError("There is no end to shift directions. Give n_directions a number.")
    usual = {"affine": 250 * d, "rotation": 5000, "shift": 12_500}[kind]
    count = math.comb(n, size) if n_directions == "all" else int(n_directions or usual)
    if size == 0 or d == 1:
        return np.eye(d)
    if count * d > MOST_NUMBERS:
        raise TooCostlyError(
            f"That is over the limit of {MOST_NUMBERS // d} directions for {d} columns. Give "
            "n_directions a smaller number."
        )
    seed = int(rng.integers(2**62))

    def from_subsets(subsets: Indices) -> Matrix:
        if isinstance(standardiser, AffineSpan) and kind == "affine":
            return _normals(standardiser, subsets)
        steps = standardiser.sample[subsets[:, 0]] - standardiser.sample[subsets[:, -1]]
        return steps * (standardiser.scale / standardiser.scale.max()) ** 2

    def from_block(places: Indices) -> Matrix:
        block = np.random.default_rng([seed, places[0]])
        if kind == "shift":
            return block.normal(size=(len(places), d)) * (
                standardiser.scale / standardiser.scale.max()
            )
        return from_subsets(_draw_subsets(block, n, size)[: len(places)])

    if n_directions == "all":
        every = np.fromiter(itertools.combinations(range(n), size), (np.intp, size), count)
        directions = scheduler.map(from_subsets, every.reshape(count, size), 8 * BLOCK)
    else:
        directions = scheduler.map(from_block, np.arange(count), BLOCK)
    sizes = np.abs(directions).max(axis=1)
    directions = directions[sizes > 0] / sizes[sizes > 0, None]
    return directions / np.linalg.norm(directions, axis=1, keepdims=True)


def _draw_subsets(rng: np.random.Generator, n: int, size: int) -> Indices:
    """Draw BLOCK subsets by Floyd's algorithm."""
    subsets = np.empty((BLOCK, size), np.intp)
    for place, top in enumerate(range(n - size, n)):
        drawn = rng.integers(top + 1, size=BLOCK)
        taken = (subsets[:, :place] == drawn[:, None]).any(axis=1)
        subsets[:, place] = np.where(taken, top, drawn)
    return subsets


def _normals(span: AffineSpan, subsets: Indices) -> Matrix:
    """Return the normal of each subset's hyperplane, or zero where it spans none."""
    points = span.coordinates[subsets]
    edges = np.swapaxes(points[:, 1:] - points[:, :1], 1, 2)
    frames, triangles = np.linalg.qr(edges, mode="complete")
    roundoff = 1e3 * (span.roundoff @ np.abs(span.forward)).max()
    spanning = (np.abs(np.diagonal(triangles, axis1=1, axis2=2)) > min(roundoff, 1e-4)).all(
        axis=1
    )
    return (frames[:, :, -1] * spanning[:, None]) @ span.forward.T
