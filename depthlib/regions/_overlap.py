"""The common part of two polytopes, each of which has coordinates of its own."""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib._core.jobs import roundoff_ratio
from depthlib._core.span import AffineSpan
from depthlib.regions._halfspaces import Halfspaces
from depthlib.regions._intersection import Intersection
from depthlib.regions._polytope import Polytope

# A normal that keeps less than this share of its length within a flat span is across the span.
ACROSS = 1e-12


def sides_of(span: AffineSpan, polytope: Polytope) -> tuple[Matrix, Matrix]:
    """Return the normals and the limits that hold just the polytope's offsets."""
    normals = np.vstack([polytope.normals @ span.forward.T, span.across(), -span.across()])
    return normals, np.concatenate([polytope.limits, np.zeros(2 * len(span.across()))])


def overlap(
    span: AffineSpan,
    polytope: Polytope,
    other_span: AffineSpan,
    other: Polytope,
    order: list[int],
) -> Polytope:
    """Return the common part in the first's coordinates.

    Column j of the first is column ``order[j]`` of the other.
    """
    if not len(polytope.vertices) or not len(other.vertices):
        return Polytope.empty(span.dimension)
    normals, limits = sides_of(other_span, other)
    normals, other_scale = normals[:, order], other_span.scale[order]
    # An offset v in the first span is the offset shift + stretch * v in the other.
    shift, stretch = (
        (span.origin - other_span.origin[order]) / other_scale,
        span.scale / other_scale,
    )
    middle = polytope.vertices.mean(axis=0)
    sizes = np.abs(shift) + stretch * (1 + np.abs(middle @ span.backward))
    errors = other_span.roundoff[order] + stretch * span.roundoff
    roundoffs = np.abs(normals) @ (errors + 2 * roundoff_ratio(len(order)) * sizes)
    limits, normals = limits - normals @ shift, normals * stretch

    within = normals @ span.backward.T
    lengths = np.linalg.norm(within, axis=1)
    is_across = lengths <= ACROSS * np.linalg.norm(
        np.abs(normals) @ np.abs(span.backward.T), axis=1
    )
    lowest = -np.linalg.norm(polytope.vertices, axis=1).max() * lengths
    if (limits + 4 * roundoffs < lowest).any():
        return Polytope.empty(span.dimension)
    # A side that passes beyond the first polytope cuts nothing, and may be vastly far.
    cuts = ~is_across & (limits < -lowest)
    if not cuts.any():
        return polytope
    own = Halfspaces(
        polytope.normals,
        polytope.limits,
        span.roundoff_along(polytope.normals, polytope.normals * polytope.limits[:, None]),
    )
    lengths = lengths[cuts]
    theirs = Halfspaces(
        within[cuts] / lengths[:, None], limits[cuts] / lengths, roundoffs[cuts] / lengths
    )
    return Intersection(own + theirs).polytope()
