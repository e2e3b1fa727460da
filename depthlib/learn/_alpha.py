"""The alpha-procedure (Lange, Mosler and Mozharovskyi 2014), on the depths in two classes."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Matrix
from depthlib._core.scheduler import batches

SAME_ANGLE = 1e-12
FOLDS = 10


def monomials(depths: Matrix, degree: int) -> Matrix:
    """Return the monomials of degree 1 to `degree` in two columns, one a row."""
    x, y = depths.T
    return np.array([x ** (p - i) * y**i for p in range(1, degree + 1) for i in range(p + 1)])


def best_lines(x: Matrix, y: Matrix, signs: Matrix) -> tuple[Matrix, Matrix]:
    """For each row of x and y, find the line through the origin with the fewest errors.

    Return those numbers, and the normals, which point to the positive signs. A point at
    the origin is always an error. Of equally good lines, that in the widest gap wins.
    """
    angles = np.arctan2(y, x)
    turned = (angles < -SAME_ANGLE) | (angles > np.pi - SAME_ANGLE)
    angles -= np.pi * turned * np.sign(angles)
    present = (x != 0) | (y != 0)
    votes = signs * (1 - 2 * turned) * present
    each = np.arange(len(x))
    angles = np.where(present, angles, angles[each, present.argmax(axis=1), None])
    order = np.argsort(angles, axis=1)
    angles, passed = (
        angles[each[:, None], order],
        np.cumsum(votes[each[:, None], order], axis=1),
    )
    gaps = np.diff(angles, axis=1, append=angles[:, :1] + np.pi)
    lead = passed[:, -1:] - 2 * passed  # right minus wrong, if the left side is positive
    cut = np.where(gaps > SAME_ANGLE, np.abs(lead) + gaps / 4, -1).argmax(axis=1)
    lead, angle = lead[each, cut], angles[each, cut] + gaps[each, cut] / 2
    normals = (
        np.column_stack([-np.sin(angle), np.cos(angle)]) * np.where(lead < 0, -1, 1)[:, None]
    )
    return x.shape[1] - (present.sum(axis=1) + np.abs(lead)) / 2, normals


def alpha_procedure(features: Matrix, signs: Matrix) -> Matrix:
    """Return weights for the rows of `features`, whose sum then has the points' signs."""
    count, n = features.shape

    def best_of(x: Matrix, y: Matrix) -> tuple[float, int, Matrix]:
        found = [best_lines(x[batch], y[batch], signs) for batch in batches(len(x), n)]
        errors, normals = map(np.concatenate, zip(*found, strict=True))
        return errors.min(), int(errors.argmin()), normals[errors.argmin()]

    second, first = np.tril_indices(count, -1)  # in this order, lower degrees win ties
    least, best, normal = best_of(features[first], features[second])
    weights, unused = np.zeros(count), np.ones(count, bool)
    weights[[first[best], second[best]]], unused[[first[best], second[best]]] = normal, False
    while unused.any() and least > 0:
        synthetic = np.broadcast_to(weights @ features, (unused.sum(), n))
        errors, best, normal = best_of(synthetic, features[unused])
        if errors >= least:
            break
        added, least = np.flatnonzero(unused)[best], errors
        weights *= normal[0]
        weights[added], unused[added] = normal[1], False
    return weights


def fit_separator(depths: Matrix, positive: NDArray[np.bool_], most: int) -> tuple[int, Matrix]:
    """Return the cross-validated degree, the lowest winning ties, and its weights."""
    signs = np.where(positive, 1.0, -1)
    folds = np.argsort(np.lexsort((*depths.T, positive))) % FOLDS
    degree, least = 1, np.inf
    for tried in range(1, most + 1 if most > 1 and len(signs) > 2 else 0):
        features, errors = monomials(depths, tried), 0
        for fold in np.unique(folds):
            weights = alpha_procedure(features[:, folds != fold], signs[folds != fold])
            errors += np.sum(weights @ features[:, folds == fold] * signs[folds == fold] <= 0)
            if errors >= least:
                break
        if errors < least:
            degree, least = tried, errors
    return degree, alpha_procedure(monomials(depths, degree), signs)
