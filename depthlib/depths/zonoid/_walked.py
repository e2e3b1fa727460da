"""The zonoid region of rows in general position, from the walk over its facets.

A facet has j rows beyond it and d on it. Its points are (s + sum of w_i x_i) / k, where s is
the sum of the j, and the weights w_i of the d lie from 0 to 1 and add up to m = k - j. So its
vertices, its area and its centre all have closed forms.
"""

from __future__ import annotations

import math
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Matrix
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib.regions._facets import roundoff_of, walk
from depthlib.regions._polytope import Polytope
from depthlib.regions._walk import WalkJob

# A mass this close to a whole number, but not one, has vertices that rounding would merge.
NEARLY_WHOLE = 1e-6


def walked_region(span: AffineSpan, mass: float, scheduler: Scheduler) -> Polytope | None:
    """Return the region, or None if the rows have ties."""
    rows, d = span.coordinates, span.dimension
    if 0 < abs(mass - round(mass)) < NEARLY_WHOLE:
        return None
    # A vertex is known by the sum of random keys: one for a whole row, another for a part.
    keys = np.random.default_rng(0).integers(2**64, size=(2, len(rows)), dtype=np.uint64)
    job = walk(rows, mass, roundoff_of(span), scheduler, keys=keys[0])
    if job is None:
        return None
    normals, left = job.planes[: job.count, :-1], mass - job.beyond[: job.count].astype(float)
    means = sum(rows[corner] for corner in job.corners[: job.count].T) / d
    centres = (job.sums[: job.count] + left[:, None] * means) / mass
    # The highest of the d rows sets the limit, so that rounding leaves no vertex outside.
    levels = [np.einsum("fc,fc->f", normals, rows[each]) for each in job.corners[: job.count].T]
    beyond = np.einsum("fc,fc->f", normals, job.sums[: job.count])
    limits, apex = (beyond + left * np.max(levels, axis=0)) / mass, rows.mean(axis=0)
    # The slice of the unit cube at the sum m has this many times the area of that at the sum 1.
    slices = sum((-1) ** i * math.comb(d, i) * (left - i).clip(0) ** (d - 1) for i in range(d))
    areas = job.areas[: job.count] * slices / mass ** (d - 1) / math.factorial(d - 1)
    volumes = areas * (limits - normals @ apex) / d
    centroid = (apex + d * (volumes @ centres) / volumes.sum()) / (d + 1)
    vertices = _vertices(job, rows, mass, keys)
    return Polytope(
        vertices, normals, limits, np.eye(d), measured=(float(volumes.sum()), centroid)
    )


def _vertices(job: WalkJob, rows: Matrix, mass: float, keys: NDArray[np.uint64]) -> Matrix:
    """Return each vertex once. Its weights are 0 or 1, but for one that may be a fraction."""
    d, beyond = rows.shape[1], job.beyond[: job.count]
    known, vertices = np.empty(0, np.uint64), []
    for count in np.unique(beyond).tolist():
        facets = np.flatnonzero(beyond == count)
        corners = job.corners[facets]
        for weights in sorted(set(permutations(np.clip(mass - count - np.arange(d), 0, 1)))):
            names = job.key_sums[facets]
            for corner, weight in zip(corners.T, weights, strict=True):
                if weight > 0:
                    names += keys[int(weight < 1), corner]
            names, firsts = np.unique(names, return_index=True)
            is_new = np.ones(len(names), bool)
            if len(known):
                is_new = known.take(np.searchsorted(known, names), mode="clip") != names
            known, new = np.sort(np.r_[known, names[is_new]], kind="stable"), firsts[is_new]
            vertices.append(
                (job.sums[facets[new]] + np.array(weights) @ rows[corners[new]]) / mass
            )
    return np.vstack(vertices)
