"""Coordinates in which the ellipses of a scatter matrix are balls."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from depthlib._core.columns import Matrix
from depthlib._core.inputs import check_data
from depthlib._core.jobs import roundoff_ratio
from depthlib._core.options import check_choice
from depthlib._core.standardiser import Standardiser
from depthlib.location._covariance import covariance_shape
from depthlib.location._tyler import full_span, tyler_shape

SCATTERS = ("tyler", "covariance")
WIDEST_RATIO = 1e50  # of two columns' spreads; beyond, products of them could underflow
TYLER_ERROR = 1e-11


@dataclass(frozen=True)
class Metric:
    """A linear map of a standardiser's offsets."""

    standardiser: Standardiser
    data: Matrix
    whiten: Matrix  # (d, d), or the (d,) entries of a diagonal matrix
    looseness: float  # how far the map's own error can move the cosine of an angle

    def _apply(self, offsets: Matrix, whiten: Matrix) -> Matrix:
        # Unlike BLAS, einsum rounds a row alike whatever the other rows are.
        return offsets * whiten if whiten.ndim == 1 else np.einsum("ij,jk->ik", offsets, whiten)

    def coordinates(self, points: Matrix) -> Matrix:
        """Map points that are in the user's units."""
        return np.ascontiguousarray(self._apply(self.standardiser.offsets(points), self.whiten))

    def locations(self, coordinates: Matrix) -> Matrix:
        """Map points back."""
        if self.whiten.ndim == 1:
            return self.standardiser.points_at(coordinates / self.whiten)
        return self.standardiser.points_at(coordinates @ np.linalg.inv(self.whiten))

    def roundoffs(self, points: Matrix) -> Matrix:
        """Return the roundoff of the coordinates of points."""
        return np.ascontiguousarray(
            self._apply(self.standardiser.roundoffs(points), abs(self.whiten))
        )


def euclidean_metric(data: Matrix) -> Metric:
    """Return the metric of the user's own units."""
    _check_pairs(data)
    standardiser = Standardiser(data)
    varying = standardiser.scale[standardiser.columns.spread > 0]
    widest = varying.max() if len(varying) else 1.0
    if (varying < widest / WIDEST_RATIO).any():
        raise ValueError(
            f"The spreads of two columns of data differ by a factor over {WIDEST_RATIO:.0e}, "
            "and this depth depends on the units. Standardise the columns."
        )
    weights = np.clip(standardiser.scale, widest / WIDEST_RATIO, widest * WIDEST_RATIO) / widest
    return Metric(standardiser, data, weights, 0)


def scatter_metric(data: Matrix, labels: list[Any] | None, scatter: object) -> Metric:
    """Return the metric of a scatter matrix, or of the name of its estimator."""
    _check_pairs(data)
    if not isinstance(scatter, str):
        standardiser = Standardiser(data)
        return Metric(
            standardiser, data, *_given_whitening(scatter, standardiser.scale, labels)
        )
    check_choice("scatter", scatter, SCATTERS)
    span = full_span(data, labels)
    by_tyler = scatter == "tyler"
    shape = tyler_shape(span, None) if by_tyler else covariance_shape(span.coordinates)
    whiten = span.forward @ shape.whiten
    looseness = by_tyler * TYLER_ERROR + 4 * (span.roundoff @ np.abs(span.forward)).max()
    return Metric(span, data, whiten / np.abs(whiten).max(), float(looseness))


def _check_pairs(data: Matrix) -> None:
    if len(data) < 2:
        raise ValueError("data has 1 row, but this depth needs at least 2. Pass more.")


def _given_whitening(
    scatter: object, scale: Matrix, labels: list[Any] | None
) -> tuple[Matrix, float]:
    d = len(scale)
    try:
        table = check_data(scatter)
    except (ValueError, TypeError):
        raise ValueError(
            f"scatter must be 'tyler', 'covariance' or a {d} by {d} matrix of finite numbers."
        ) from None
    matrix = table.values
    if matrix.shape != (d, d):
        raise ValueError(f"scatter has shape {matrix.shape}, but must be {d} by {d}.")
    if labels and table.labels and set(labels) == set(table.labels):
        order = [table.labels.index(label) for label in labels]
        matrix = matrix[np.ix_(order, order)]
    deviations = np.sqrt(np.where(np.diag(matrix) > 0, np.diag(matrix), 1))
    correlation = matrix / deviations / deviations[:, None]
    if np.abs(correlation - correlation.T).max() > 1e-6:
        raise ValueError("scatter is not symmetric. Pass a covariance or shape matrix.")
    variances, axes = np.linalg.eigh((correlation + correlation.T) / 2)
    if variances[0] <= 4 * roundoff_ratio(d) * variances[-1]:
        raise ValueError(
            "scatter is singular or not positive definite. Pass a matrix that is positive "
            "definite, or leave out the columns that the others determine."
        )
    weights = scale / deviations / (scale / deviations).max()
    if not (matrix - np.diag(np.diag(matrix))).any():
        return np.maximum(weights, 1 / WIDEST_RATIO), 0
    looseness = roundoff_ratio(d) * variances[-1] / variances[0]
    return weights[:, None] * axes / np.sqrt(variances), float(looseness)
