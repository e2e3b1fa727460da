"""The fixed-point iteration on spatial signs behind Tyler's scatter and the HR median."""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib.location._whitening import Shape

TOLERANCE = 1e-13
# A whitening whose condition is above this is on its way to a singular one.
COLLAPSED = 1e10


def balance_signs(
    rows: Matrix, centre: Matrix, near: float, max_iter: int, *, move: bool
) -> Shape:
    """Iterate until the signs have the scatter I / d and, if the centre may `move`, mean zero.

    Rows within `near` of the centre are at it, and have no direction of their own.
    """
    d = rows.shape[1]
    whiten = np.eye(d)
    for _ in range(max_iter):
        signs, radii = _signs(rows, centre, whiten, near)
        if not len(radii):
            return Shape(centre, whiten, converged=True, collapsed=True)
        pull, at_centre, error = signs.sum(axis=0), len(rows) - len(radii), 0.0
        spread = signs.T @ signs
        floor = TOLERANCE + 1e-15 * np.mean(np.abs(centre @ whiten).max() / radii)
        if move:
            moved = _step(rows, centre, whiten, near, pull, radii)
            error = float(np.linalg.norm((moved - centre) @ whiten) / np.median(radii))
            centre = moved
            if at_centre:  # Those rows lean against the pull, as they did just before arriving.
                lean = pull / max(at_centre, float(np.linalg.norm(pull)))
                spread += at_centre * np.outer(lean, lean)
        variances, axes = np.linalg.eigh(spread * d / np.trace(spread))
        if max(error, np.abs(variances - 1).max()) <= floor:
            return Shape(centre, whiten, converged=True)
        whiten = whiten @ (axes / np.sqrt(np.maximum(variances, 1e-30))) @ axes.T
        whiten /= np.abs(whiten).max()
        if np.linalg.cond(whiten) > COLLAPSED:
            return Shape(centre, whiten, converged=False, collapsed=True)
    return Shape(centre, whiten, converged=False)


def _signs(rows: Matrix, centre: Matrix, whiten: Matrix, near: float) -> tuple[Matrix, Matrix]:
    """Return the directions and distances of the rows that are not at the centre."""
    offsets = rows - centre
    offsets = offsets[np.einsum("ij,ij->i", offsets, offsets) > near**2] @ whiten
    radii = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
    return offsets / radii[:, None], radii


def _step(
    rows: Matrix, centre: Matrix, whiten: Matrix, near: float, pull: Matrix, radii: Matrix
) -> Matrix:
    """Take Weiszfeld's step, shortened at an observation as by Vardi and Zhang."""
    at_centre, strength = len(rows) - len(radii), float(np.linalg.norm(pull))
    if strength <= at_centre + TOLERANCE:
        return centre
    if not at_centre:  # the steps would only creep up on an observation that is the answer
        nearest: Matrix = rows[radii.argmin()]
        others, _ = _signs(rows, nearest, whiten, near)
        if np.linalg.norm(others.sum(axis=0)) < len(rows) - len(others) - 1e-9:
            return nearest
    step = (1 - at_centre / strength) * pull / np.sum(1 / radii)
    return centre + np.linalg.solve(whiten.T, step)
