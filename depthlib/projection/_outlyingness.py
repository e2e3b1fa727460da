"""Lower bounds on the outlyingness, from random directions or from a climb for each point."""

from __future__ import annotations

import numpy as np

from depthlib._core.alerts import warn
from depthlib._core.columns import Matrix
from depthlib._core.directions import draw_directions, standardiser_for
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib.location._whitening import RobustWhitening
from depthlib.projection._ascent import AscentJob
from depthlib.projection._jobs import OutlyingnessJob, SpreadJob

SCALES = {"mad": 1.0, "adjusted": 4.0, "directional": 1.48}  # as in _scales.pxd; in normal MADs
MOST_MAGNIFIED = 1e4
SHARED_DIRECTIONS = 100  # those of random rows, which a climb may miss


def over_random_directions(
    data: Matrix,
    points: Matrix,
    kind: str,
    count: int | str | None,
    scale: str,
    rng: np.random.Generator,
    scheduler: Scheduler,
) -> Matrix:
    """Return the outlyingness over directions of one of the random types."""
    standardiser = standardiser_for(data, kind)
    normals = draw_directions(standardiser, kind, count, rng, scheduler)
    spreads = _spreads(standardiser.sample, normals, scale, scheduler)
    roundoff = 8 * np.abs(normals) @ standardiser.roundoff
    tilt, spanned = np.zeros_like(roundoff), np.ones(len(points), bool)
    if isinstance(standardiser, AffineSpan):  # a normal to d rows magnifies their roundoff
        width = np.linalg.norm(normals @ standardiser.backward.T, axis=1)
        tilt = np.minimum(MOST_MAGNIFIED * roundoff, 1e-6 * width)
        spanned = standardiser.contains(points)
    flat = spreads[:, 1:] <= (roundoff + tilt)[:, None]
    spreads[:, 1:][flat] = 0
    offsets, roundoffs = standardiser.offsets(points), 8 * standardiser.roundoffs(points)
    job = OutlyingnessJob(offsets, roundoffs, normals, spreads, 10 * flat.any(axis=1) * tilt)
    scheduler.run(job)
    if flattened := np.isinf(job.outlyingness[spanned]).sum():
        warn(
            f"{'Over half the' if scale == 'mad' else 'Much of the'} data lies on one "
            f"hyperplane, so {flattened} point(s) off it have projection depth 0. Ties are a "
            "cause, and so is n < 2d. Try directions='refined' or 'shift'."
        )
    return np.where(spanned, job.outlyingness, np.inf)


def by_ascent(
    data: Matrix,
    points: Matrix,
    steps: int,
    scale: str,
    rng: np.random.Generator,
    scheduler: Scheduler,
) -> Matrix:
    """Return the outlyingness after a climb of so many steps from each point's direction."""
    whitening = RobustWhitening(data)
    rows, queries = whitening.coordinates(data), whitening.coordinates(points)
    climb = AscentJob(rows, queries, whitening.floors, list(SCALES).index(scale), steps)
    scheduler.run(climb)

    normals = rows[rng.permutation(len(rows))[:SHARED_DIRECTIONS]]
    normals = normals[normals.any(axis=1)]
    normals /= np.abs(normals).max(axis=1, keepdims=True)
    spreads = _spreads(rows, normals, scale, scheduler)
    floors = SCALES[scale] * np.linalg.norm(normals @ whitening.floors.T, axis=1)
    spreads[:, 1:] = np.maximum(spreads[:, 1:], floors[:, None])
    kept = spreads[:, 1:].min(axis=1) > 1e-9
    shared = OutlyingnessJob(
        queries, np.zeros_like(queries), normals[kept], spreads[kept], np.zeros(kept.sum())
    )
    scheduler.run(shared)
    return np.maximum(climb.outlyingness, shared.outlyingness)


def _spreads(rows: Matrix, normals: Matrix, scale: str, scheduler: Scheduler) -> Matrix:
    job = SpreadJob(rows, normals, list(SCALES).index(scale))
    scheduler.run(job)
    return job.spreads
