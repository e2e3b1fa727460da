"""A proof of the maximum in the plane: it is attained on a circle, so sweep round each."""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib._core.scheduler import Scheduler, batch_size

# Every disc is widened by this, so that rounding loses no tie.
PADDING = 1e-11


def sweep_circles(rows: Matrix, scheduler: Scheduler) -> tuple[int, Matrix]:
    """Return a bound on the number of discs at any point, and the likeliest points."""
    z = rows @ [1, 1j]
    i, j = np.triu_indices(len(z), 1)
    discs = np.column_stack([(z[i] + z[j]) / 2, np.abs(z[i] - z[j]) / 2])
    centres, radii = discs[:, 0], discs[:, 1].real

    def best_on(circles: Matrix) -> Matrix:
        centre, radius = circles[:, :1], circles[:, 1:].real
        gaps = np.abs(centres - centre)
        # The point at angle a from a disc's direction is in it if cos(a) >= need / most.
        need = gaps**2 + radius**2 - radii**2 - PADDING * (1 + gaps + radius + radii) ** 2
        most = 2 * gaps * radius
        whole, cut = need <= -most, np.abs(need) < most
        half = np.arccos(np.divide(need, most, out=np.ones_like(need), where=cut))
        starts = (np.angle(centres - centre) - half) % (2 * np.pi)
        ends = starts + 2 * half
        at_zero = (whole | (ends >= 2 * np.pi)).sum(axis=1)
        angles = np.hstack([starts, ends % (2 * np.pi)])
        order = np.argsort(angles, axis=1)
        steps = np.take_along_axis(np.hstack([cut, -1 * cut]), order, axis=1)
        counts = at_zero[:, None] + np.cumsum(steps, axis=1)
        peak = counts.argmax(axis=1)[:, None]
        arc = np.take_along_axis(order, np.hstack([peak, (peak + 1) % order.shape[1]]), axis=1)
        first, last = np.take_along_axis(angles, arc, axis=1).T
        middle = first + (last - first) % (2 * np.pi) / 2
        found = centre[:, 0] + radius[:, 0] * np.exp(1j * middle)
        return np.column_stack([counts.max(axis=1), found.real, found.imag])

    peaks = scheduler.map(best_on, discs, batch_size(len(discs)))
    bound = peaks[:, 0].max()
    return int(bound), peaks[peaks[:, 0] == bound, 1:]
