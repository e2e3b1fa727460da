"""Lower bounds on the outlyingness, from random directions or from a climb for each point."""

from __future__ import annotations

import numpy as np

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Matrix
from depthlib._core.directions import draw_directions, standardiser_for
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib.depths.projection._ascent import AscentJob
from depthlib.depths.projection._jobs import OutlyingnessJob, SpreadJob
from depthlib.location import RobustWhitening

# The scales, in the order of _scales.pxd, each with its size for normal data in unscaled MADs.
SCALES = {"mad": 1.0, "adjusted": 4.0, "directional": 1.48}
# A normal to d rows magnifies their roundoff, and we allow for a factor of up to this.
MOST_MAGNIFIED = 1e4
# Every point also tries the directions of this many random rows, which its climb may miss.
SHARED_DIRECTIONS = 100


class RandomDirections:
    """Directions of one of the random types, with the data's median and scales along each."""

    def __init__(
        self,
        data: Matrix,
        kind: str,
        count: int | str | None,
        scale: str,
        rng: np.random.Generator,
        scheduler: Scheduler,
    ) -> None:
        self._scale = scale
        self._standardiser = standardiser = standardiser_for(data, kind)
        self._normals = normals = draw_directions(standardiser, kind, count, rng, scheduler)
        self._spreads = _spreads(standardiser.sample, normals, scale, scheduler)
        roundoff = 8 * np.abs(normals) @ standardiser.roundoff
        tilt = np.zeros_like(roundoff)
        if isinstance(standardiser, AffineSpan):
            width = np.linalg.norm(normals @ standardiser.backward.T, axis=1)
            tilt = np.minimum(MOST_MAGNIFIED * roundoff, 1e-6 * width)
        scales = self._spreads[:, 1:]
        is_flat = scales <= (roundoff + tilt)[:, None]
        scales[is_flat] = 0
        self._slack = np.where(is_flat.any(axis=1), 10 * tilt, 0)

    def outlyingness(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        """Return each point's largest outlyingness along the directions."""
        standardiser = self._standardiser
        offsets, roundoffs = standardiser.offsets(points), 8 * standardiser.roundoffs(points)
        job = OutlyingnessJob(offsets, roundoffs, self._normals, self._spreads, self._slack)
        scheduler.run(job)
        is_in_span = np.ones(len(points), bool)
        if isinstance(standardiser, AffineSpan):
            is_in_span = standardiser.contains(points)
        if flattened := np.isinf(job.outlyingness[is_in_span]).sum():
            share = "Over half the" if self._scale == "mad" else "Much of the"
            warn(
                f"{share} data lies on one hyperplane, so {flattened} point(s) off it have "
                "projection depth 0. Ties are a cause, and so is n < 2d. Try "
                "directions='refined' or 'shift'."
            )
        return np.where(is_in_span, job.outlyingness, np.inf)


class Ascent:
    """The whitened data, in which each point climbs from its own direction."""

    def __init__(
        self,
        data: Matrix,
        steps: int,
        scale: str,
        rng: np.random.Generator,
        scheduler: Scheduler,
    ) -> None:
        self._steps, self._scale_number = steps, list(SCALES).index(scale)
        self._whitening = RobustWhitening(data)
        self._rows = rows = self._whitening.coordinates(data)
        normals = rows[rng.permutation(len(rows))[:SHARED_DIRECTIONS]]
        normals = normals[normals.any(axis=1)]
        normals /= np.abs(normals).max(axis=1, keepdims=True)
        spreads = _spreads(rows, normals, scale, scheduler)
        floors = SCALES[scale] * np.linalg.norm(normals @ self._whitening.floors.T, axis=1)
        spreads[:, 1:] = np.maximum(spreads[:, 1:], floors[:, None])
        has_scale = spreads[:, 1:].min(axis=1) > 1e-9
        self._normals, self._spreads = normals[has_scale], spreads[has_scale]

    def outlyingness(self, points: Matrix, scheduler: Scheduler) -> Matrix:
        """Return the larger of the outlyingness after the climb and along shared directions."""
        places, floors = self._whitening.coordinates(points), self._whitening.floors
        climb = AscentJob(self._rows, places, floors, self._scale_number, self._steps)
        scheduler.run(climb)
        no_roundoff, no_slack = np.zeros_like(places), np.zeros(len(self._normals))
        shared = OutlyingnessJob(places, no_roundoff, self._normals, self._spreads, no_slack)
        scheduler.run(shared)
        return np.maximum(climb.outlyingness, shared.outlyingness)


def _spreads(rows: Matrix, normals: Matrix, scale: str, scheduler: Scheduler) -> Matrix:
    job = SpreadJob(rows, normals, list(SCALES).index(scale))
    scheduler.run(job)
    return job.spreads
