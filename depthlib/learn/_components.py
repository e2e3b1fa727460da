"""What the two robust principal component analyses share."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils.validation import check_array, check_is_fitted

from depthlib._checks.arrays import Matrix
from depthlib._checks.options import check_integer
from depthlib._core.columns import row_lengths
from depthlib._core.standardiser import Standardiser
from depthlib.learn._validation import fitted_rows

# An offset holds the roundoff of the row, of the centre, and of their arithmetic.
ROUNDOFFS = 4


class Components(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """A centre, orthonormal components and their variances. A subclass defines `fit`."""

    n_components: int | None

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return the scores of the rows of X."""
        return (fitted_rows(self, X) - self.location_) @ self.components_.T

    def inverse_transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return the points that have the scores X."""
        check_is_fitted(self)
        scores = check_array(X)
        if scores.shape[1] != self.n_components_:
            raise ValueError(
                f"X needs a column for each of the {self.n_components_} components."
            )
        return self.location_ + scores @ self.components_

    def score_distances(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return the Mahalanobis distances of the scores of the rows of X.

        Parameters
        ----------
        X : array-like of shape (m, d)
            Points with the columns of the training data.

        Returns
        -------
        ndarray of shape (m,)
            Large for a point far out within the subspace of the components.
        """
        scores = (fitted_rows(self, X) - self.location_) @ self.components_.T
        scores *= np.abs(scores) > np.abs(self.components_) @ self._roundoff
        deviations = np.sqrt(self.explained_variance_)
        return np.linalg.norm(scores / np.maximum(deviations, 1e-12 * deviations[0]), axis=1)

    def orthogonal_distances(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return the distances of the rows of X from the components' subspace.

        Parameters
        ----------
        X : array-like of shape (m, d)
            Points with the columns of the training data.

        Returns
        -------
        ndarray of shape (m,)
            Euclidean, and 0 where only rounding is left.
        """
        return self._distances_from(
            fitted_rows(self, X) - self.location_, self.components_, self.explained_variance_
        )

    def _measure_roundoff(self, rows: Matrix) -> Standardiser:
        """Record each column's roundoff, and refuse rows that differ by no more."""
        standardiser = Standardiser(rows)
        if standardiser.constant_columns().all():
            raise ValueError(
                "All rows of X are equal, so it has no components. Pass rows that vary."
            )
        # A column of exact zeros has no roundoff, whatever its standardiser says.
        self._roundoff = (
            ROUNDOFFS * standardiser.roundoff * standardiser.scale * rows.any(axis=0)
        )
        return standardiser

    def _distances_from(self, offsets: Matrix, axes: Matrix, variances: Matrix) -> Matrix:
        """Return the distances from the span of orthonormal axes; 0 within rounding."""
        scores = offsets @ axes.T
        residuals = offsets - scores @ axes
        distances = row_lengths(residuals)
        # Rounding tilts the axes too, which moves a point far along them the more.
        deviations = np.sqrt(np.where(variances > 0, variances, np.inf))
        leverage = 1 + row_lengths(scores / deviations)
        along = np.abs(residuals) @ self._roundoff / np.where(distances > 0, distances, 1)
        explained = leverage * along + 1e-13 * row_lengths(offsets)
        return np.where(distances > explained, distances, 0)

    def _wanted(self, most: int, reason: str) -> int | None:
        """Return the option `n_components`."""
        if self.n_components is None:
            return None
        if check_integer("n_components", self.n_components, least=1) > most:
            raise ValueError(
                f"n_components is {self.n_components}, but {reason} allows at most {most}. "
                "Ask for fewer."
            )
        return int(self.n_components)

    def _set(self, location: Matrix, components: Matrix, variances: Matrix) -> None:
        largest = np.take_along_axis(components, abs(components).argmax(axis=1)[:, None], 1)
        self.location_, self.components_ = location, components * np.sign(largest)
        self.explained_variance_ = variances
        self.n_components_ = self._n_features_out = len(components)
