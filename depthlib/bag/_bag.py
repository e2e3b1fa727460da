"""The bag of a sample, which measures distances from its centre."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Matrix
from depthlib._core.columns import unit_rows
from depthlib._core.directions import draw_directions
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib._core.span import AffineSpan
from depthlib.bag._count import bag_count
from depthlib.depths.halfspace._projections import least_counts
from depthlib.depths.halfspace._regions.carving import carve, expect_region
from depthlib.depths.halfspace._regions.climbing import (
    deepest,
    has_exact_median,
    search,
    simplex_corners,
)
from depthlib.depths.halfspace._regions.cuts import Cutter
from depthlib.location._covariance import covariance_shape
from depthlib.regions._polytope import Polytope

# A point within this many roundoffs of the bag's edge is on it.
ON_EDGE = 8
# The bisection stops at this relative precision.
PRECISION = 1e-10


@dataclass(frozen=True)
class Bag:
    """A depth region and a centre in it, in the coordinates of a span.

    An approximate bag has only the halfspaces of its directions, and no vertices. Its
    `metric` turns a ray into the direction on which the data is projected.
    """

    span: AffineSpan
    centre: Matrix
    count: int
    polytope: Polytope
    metric: Matrix | None = None

    @property
    def cutoff(self) -> float:
        """The root of the 0.99 quantile of chi-squared, for the data's own dimension."""
        return math.sqrt(chdtri(max(self.span.dimension, 1), 0.01))

    def distances(
        self, points: Matrix, max_iter: int, scheduler: Scheduler
    ) -> tuple[Matrix, NDArray[np.bool_]]:
        """Return the bagdistances of points in the user's units, and which converged."""
        distances = scheduler.map(self.gauge, points, batch_size(len(self.polytope.limits)))
        if np.isinf(distances).any():
            warn(
                f"The median lies on the edge of the bag, so {np.isinf(distances).sum()} "
                "point(s), in directions that leave the bag at once, have an infinite "
                "bagdistance. Many tied observations are the usual cause; find_outliers "
                "withstands them."
            )
        distances[~self.span.contains(points)] = np.inf
        converged = np.ones(len(points), bool)
        if self.metric is not None:
            todo = (distances > 0) & np.isfinite(distances)
            rays = self.span.offsets(points[todo]) @ self.span.forward - self.centre
            starts = scheduler.map(self._outer_limits, rays, batch_size(len(self.span.sample)))
            distances[todo], converged[todo] = _bisect(distances[todo], starts, max_iter)
        return distances, converged

    @cached_property
    def _sides(self) -> tuple[Matrix, Matrix, Matrix]:
        """Each side's distance from the centre, its roundoff, and the sizes of its normal."""
        span, normals = self.span, self.polytope.normals
        return (
            self.polytope.limits - normals @ self.centre,
            ON_EDGE * span.roundoff_along(normals, self.centre[None]),
            np.abs(span.forward @ normals.T),
        )

    def gauge(self, points: Matrix) -> Matrix:
        """Return the factor by which the bag must grow about its centre to reach each."""
        span, normals = self.span, self.polytope.normals
        gaps, slack, sizes = self._sides
        rays = np.einsum("ij,jk->ik", span.offsets(points), span.forward) - self.centre
        heights = np.einsum("ij,kj->ik", rays, normals)
        roundoffs = span.roundoffs(points) @ sizes
        on_edge = gaps <= slack
        # Far along an edge, the error of its normal counts too.
        lengths = 1 + np.linalg.norm(rays, axis=1, keepdims=True)
        leaves = heights[:, on_edge] > (roundoffs[:, on_edge] + slack[on_edge]) * lengths
        heights *= heights > roundoffs
        heights /= np.where(on_edge, np.inf, gaps)
        return np.where(leaves.any(axis=1), np.inf, heights.max(axis=1, initial=0) + 0.0)

    def _outer_limits(self, rays: Matrix) -> Matrix:
        """Return the multiple of each ray at which its own projection has the bag's depth."""
        assert self.metric is not None
        directions = unit_rows(rays @ self.metric)
        heights = directions @ (self.span.coordinates - self.centre).T
        edge = np.partition(heights, -self.count, axis=1)[:, -self.count]
        return edge / np.einsum("ij,ij->i", directions, rays)


def _bisect(gauge: Matrix, starts: Matrix, max_iter: int) -> tuple[Matrix, NDArray[np.bool_]]:
    """Find where each ray leaves the bag, between the centre and its outer limit.

    The point at t times a ray has the bag's approximate depth just when t * gauge <= 1,
    so a step needs no new projections.
    """
    high = np.where(starts > 0, starts, 1 / gauge)
    low = np.where(high * gauge <= 1, high, 0)
    for _ in range(max_iter):
        going = high - low > PRECISION * high
        if not going.any():
            break
        middle = (low + high) / 2
        deep = middle * gauge <= 1
        low, high = np.where(going & deep, middle, low), np.where(going & ~deep, middle, high)
    return 2 / (low + high), high - low <= PRECISION * high


def _rank(n: int, coverage: float) -> int:
    return max(math.ceil(coverage * n * (1 - 1e-14)), 1)


def exact_bag(span: AffineSpan, data: Matrix, coverage: float, scheduler: Scheduler) -> Bag:
    """Return the smallest Tukey region that holds this share of the data, and the median."""
    if span.dimension == 0:
        return Bag(span, np.zeros(0), len(data), Polytope.point(np.zeros(0)))
    expect_region(span, len(data) // 10, scheduler)  # about the count of a normal bag
    count = bag_count(span, data, _rank(len(data), coverage), scheduler)
    cutter = Cutter(span, scheduler)
    while not len((polytope := carve(cutter, count)).vertices):  # only among near-ties
        count -= 1
    return Bag(span, deepest(span, scheduler)[0], count, polytope)


def _bounding_normals(
    span: AffineSpan,
    kind: str,
    n_directions: int | str | None,
    rng: np.random.Generator,
    scheduler: Scheduler,
) -> Matrix:
    """Return the unit normals, in the span's coordinates, of the random directions."""
    corners = simplex_corners(span)
    if kind == "affine" and corners is not None:  # each is the normal of one of its facets
        return unit_rows(np.linalg.pinv(corners[0] - corners[0].mean(axis=0), rtol=0).T)
    normals = draw_directions(span, kind, n_directions, rng, scheduler) @ span.backward.T
    within = np.linalg.norm(normals, axis=1) > 1e-12 * np.abs(span.backward).min(initial=1)
    return unit_rows(normals[within])


def approximate_bag(
    span: AffineSpan,
    data: Matrix,
    kind: str,
    n_directions: int | str | None,
    rng: np.random.Generator,
    scheduler: Scheduler,
) -> Bag:
    """Return the bag by the depth over random directions."""
    normals = _bounding_normals(span, kind, n_directions, rng, scheduler)
    cutter = Cutter(span, scheduler)
    if np.linalg.matrix_rank(normals, rtol=1e-9) < span.dimension:  # too few to bound it
        normals = np.vstack([normals, cutter.box()])
    counts = least_counts(span, normals @ span.forward.T, data, scheduler)
    count = int(np.sort(counts)[-_rank(len(data), 0.5)])
    sides = cutter.halfspaces(np.vstack([normals, -normals]), count)
    members = span.coordinates[counts >= count]
    exact = has_exact_median(span)
    centre, _ = deepest(span, scheduler) if exact else search(span, rng, scheduler)
    if (sides.normals @ centre > sides.limits + ON_EDGE * sides.roundoffs).any():
        centre = members.mean(axis=0)
    # The members' own scatter keeps the outer limits affine invariant, and robust.
    flat = np.linalg.matrix_rank(members - members[0], rtol=1e-8) < span.dimension
    whiten = covariance_shape(span.coordinates if flat else members).whiten
    nothing = np.empty((0, span.dimension))
    polytope = Polytope(nothing, sides.normals, sides.limits, np.eye(span.dimension))
    return Bag(span, centre, count, polytope, whiten @ whiten.T)
