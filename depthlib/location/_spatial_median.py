"""The spatial median: the point with the least sum of distances to the rows.

That sum is convex, and smooth but for a kink at each row. Weiszfeld's iteration creeps when the
columns differ in spread, or the answer is near a row. Newton's method does not, but can be
drawn into a kink. So we step onto the nearest row whenever that is better, and leave it by
steepest descent. The sum never returns to that value.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Matrix
from depthlib._core.scheduler import Scheduler, batch_size

# The descent ends when the mean unit vector is shorter than this.
TOLERANCE = 1e-13
MOST_ITERATIONS = 200


class View(NamedTuple):
    """The rows as a point sees them."""

    point: Matrix
    signs: Matrix  # unit vectors; zero for a row at the point
    radii: Matrix
    weights: Matrix  # 1 / radius; zero for a row at the point
    pull: Matrix  # the sum of the signs, which is the direction of steepest descent
    at_point: int

    def is_optimal(self) -> bool:
        """Test the condition of Vardi and Zhang, allowing for the rounding of the point."""
        rounding = 1e-15 * np.linalg.norm(self.point) * self.weights.sum()
        slack = TOLERANCE * len(self.radii) + min(rounding, 1e-6)
        return bool(np.linalg.norm(self.pull) <= self.at_point + slack)

    def slope(self, direction: Matrix) -> float:
        """Return the derivative of the sum of distances along a unit vector."""
        return float(self.at_point - self.pull @ direction)


class Minimum(NamedTuple):
    """The point that the descent has reached, and whether it is proven to be the best."""

    point: Matrix
    converged: bool


def least_distance_point(
    rows: Matrix, near: float | None = None, scheduler: Scheduler | None = None
) -> Minimum:
    """Return the spatial median, with a warning if the descent does not reach it.

    Points within `near` of each other coincide. By default that is the rounding of the rows.
    """
    if near is None:
        near = 1e-14 * np.median(np.linalg.norm(rows - np.median(rows, axis=0), axis=1))
    scheduler = scheduler or Scheduler(1, False, "spatial median")
    with scheduler.rounds():
        minimum = Minimum(*_descend(rows, near, scheduler))
    if not minimum.converged:
        warn("The spatial median did not converge. Put the columns in comparable units.")
    return minimum


def _descend(rows: Matrix, near: float, scheduler: Scheduler) -> tuple[Matrix, bool]:
    from scipy.optimize import brentq  # slow to import

    def look(point: Matrix) -> View:
        def rays(batch: Matrix) -> Matrix:
            offsets = batch - point
            return np.column_stack([offsets, np.sqrt(np.einsum("ij,ij->i", offsets, offsets))])

        found = scheduler.map(rays, rows, batch_size(rows.shape[1]))
        radii = found[:, -1]
        weights = 1 / np.where(radii > near, radii, np.inf)
        signs = found[:, :-1] * weights[:, None]
        pull = np.ascontiguousarray(signs.T).sum(axis=1)  # pairwise, so that errors stay small
        return View(point, signs, radii, weights, pull, int(np.sum(radii <= near)))

    def slope(length: float, start: Matrix, direction: Matrix) -> float:
        return look(start + length * direction).slope(direction)

    view = look(np.median(rows, axis=0))
    for _ in range(MOST_ITERATIONS):
        if view.is_optimal():
            return view.point, True
        if not view.at_point:
            row = look(rows[view.radii.argmin()])
            if row.is_optimal():
                return row.point, True
            view = row if _change(view, row) < 0 else view
        step = view.pull / view.weights.sum() if view.at_point else _newton_step(view)
        length = float(min(np.linalg.norm(step), view.radii.max()))
        direction = step / np.linalg.norm(step)
        start, low = view.slope(direction), 0.0
        if start >= 0:
            break
        while (after := look(view.point + length * direction)).slope(direction) < 0.1 * start:
            low, length = length, 2 * length
        if after.slope(direction) > -0.1 * start:
            length = brentq(
                slope, low, length, (view.point, direction), 1e-300, 1e-6, 500, disp=False
            )
            after = look(view.point + length * direction)
        view = after
    return view.point, False


def _change(old: View, new: View) -> float:
    """Return the change of the sum of distances, without the cancellation of long ones."""
    sums = old.signs * old.radii[:, None] + new.signs * new.radii[:, None]
    return float(np.sum(sums @ (old.point - new.point) / (old.radii + new.radii)))


def _newton_step(view: View) -> Matrix:
    """Solve with the Hessian, I - A'A times the sum of the weights, in its smaller form."""
    total, (n, d) = view.weights.sum(), view.signs.shape
    a = view.signs * np.sqrt(view.weights / total)[:, None]
    values, axes = np.linalg.eigh(a.T @ a if d <= n else a @ a.T)
    curvatures = np.maximum(1 - values, 1e-14)  # along rows on a line there is none
    if d <= n:
        return np.asarray(axes @ (view.pull @ axes / curvatures) / total)
    return np.asarray((view.pull + axes @ (a @ view.pull @ axes / curvatures) @ a) / total)
