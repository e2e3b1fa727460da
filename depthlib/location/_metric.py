"""Coordinates in which the ellipses of a scatter matrix are balls."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import SingularScatterError, TooFewRowsError
from depthlib._checks.inputs import Sample, check_data
from depthlib._checks.options import check_choice
from depthlib._core.columns import rowwise_product
from depthlib._core.jobs import roundoff_ratio
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib._core.standardiser import Standardiser
from depthlib.location._covariance import covariance_shape
from depthlib.location._mcd import mcd_shape
from depthlib.location._tyler import full_span, tyler_shape
from depthlib.location._whitening import Shape, Whitening

SCATTERS = ("tyler", "covariance")
# If two columns' spreads differ by more than this factor, their products could underflow.
WIDEST_RATIO = 1e50
# Tyler's iteration stops at 1e-13, which can leave this error in the cosine of an angle.
TYLER_ERROR = 1e-11


@dataclass(frozen=True)
class Metric(Whitening):
    """A linear map of a standardiser's offsets, with the roundoff that it leaves.

    Attributes
    ----------
    whiten : ndarray of shape (d, d) or (d,)
        The map, or its diagonal if it has no other entries.
    looseness : float
        How far the map's own error can move the cosine of an angle.
    centre : ndarray of shape (d,), optional
        It is subtracted after the map.
    """

    standardiser: Standardiser
    data: Matrix
    whiten: Matrix
    looseness: float = 0
    centre: Matrix | None = None

    def coordinates(self, points: Matrix) -> Matrix:
        """Map points that are in the user's units."""
        mapped = _apply(self.whiten, self.standardiser.offsets(points))
        return mapped if self.centre is None else mapped - self.centre

    def locations(self, coordinates: Matrix) -> Matrix:
        """Map points back."""
        if self.centre is not None:
            coordinates = coordinates + self.centre
        if self.whiten.ndim == 1:
            return self.standardiser.points_at(coordinates / self.whiten)
        return self.standardiser.points_at(coordinates @ np.linalg.inv(self.whiten))

    def roundoffs(self, points: Matrix) -> Matrix:
        """Return the roundoff of the coordinates of points."""
        return _apply(abs(self.whiten), self.standardiser.roundoffs(points))


def _apply(whiten: Matrix, offsets: Matrix) -> Matrix:
    if whiten.ndim == 1:
        return np.ascontiguousarray(offsets * whiten)
    return np.ascontiguousarray(rowwise_product(offsets, whiten))


def check_scatter(scatter: object) -> None:
    """Refuse an option `scatter` that names no estimator. A matrix is checked with the data."""
    if isinstance(scatter, str):
        check_choice("scatter", scatter, SCATTERS)


def euclidean_metric(sample: Sample) -> Metric:
    """Return the metric of the user's own units."""
    _check_pairs(sample)
    standardiser = Standardiser(sample.values)
    varying = standardiser.scale[standardiser.columns.spread > 0]
    widest = varying.max() if len(varying) else 1.0
    if (varying < widest / WIDEST_RATIO).any():
        raise ValueError(
            f"The spreads of two columns of data differ by a factor over {WIDEST_RATIO:.0e}, "
            "and this depth depends on the units. Standardise the columns."
        )
    weights = np.clip(standardiser.scale, widest / WIDEST_RATIO, widest * WIDEST_RATIO) / widest
    return Metric(standardiser, sample.values, weights)


def scatter_metric(sample: Sample, scatter: object) -> Metric:
    """Return the metric of a scatter matrix or of its estimator's name, in any unit."""
    _check_pairs(sample)
    check_scatter(scatter)
    if not isinstance(scatter, str):
        standardiser = Standardiser(sample.values)
        whiten, looseness = _given_whitening(scatter, standardiser.scale, sample.labels)
        return Metric(standardiser, sample.values, whiten, looseness)
    span = full_span(sample.values, sample.labels)
    looseness = float(4 * (span.roundoff @ np.abs(span.forward)).max())
    if scatter == "tyler":
        shape = tyler_shape(span, None)
        looseness += TYLER_ERROR
    else:
        shape = covariance_shape(span.coordinates)
    whiten = span.forward @ shape.whiten
    return Metric(span, sample.values, whiten / np.abs(whiten).max(), looseness)


def covariance_metric(sample: Sample) -> Metric:
    """Return the metric in which the rows have the mean 0 and the covariance I."""
    span = full_span(sample.values, sample.labels)
    return _centred_metric(sample, span, covariance_shape(span.coordinates))


def mcd_metric(
    sample: Sample, fraction: float, rng: np.random.Generator, scheduler: Scheduler
) -> Metric:
    """Return the metric in which the reweighted MCD has the centre 0 and the scatter I."""
    span = full_span(sample.values, sample.labels)
    return _centred_metric(sample, span, mcd_shape(span, fraction, rng, scheduler))


def _centred_metric(sample: Sample, span: AffineSpan, shape: Shape) -> Metric:
    whiten = span.forward @ shape.whiten
    return Metric(span, sample.values, whiten, centre=shape.centre @ shape.whiten)


def _check_pairs(sample: Sample) -> None:
    if len(sample.values) < 2:
        raise TooFewRowsError("data has 1 row, but this depth needs at least 2. Pass more.")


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
        raise SingularScatterError(
            "scatter is singular or not positive definite. Pass a matrix that is positive "
            "definite, or leave out the columns that the others determine."
        )
    weights = scale / deviations / (scale / deviations).max()
    if not (matrix - np.diag(np.diag(matrix))).any():
        return np.maximum(weights, 1 / WIDEST_RATIO), 0
    looseness = roundoff_ratio(d) * variances[-1] / variances[0]
    return weights[:, None] * axes / np.sqrt(variances), float(looseness)
