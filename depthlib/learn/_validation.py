"""scikit-learn's checks of X, followed by our own reading of float32 decimals."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted, validate_data

from depthlib._core.columns import Matrix
from depthlib._core.inputs import check_data, check_points

FLOATS = [np.float64, np.float32]


def training_rows(estimator: Any, X: Any) -> Matrix:
    """Return X for `fit`, and record its columns."""
    table = validate_data(estimator, X, dtype=FLOATS, ensure_min_samples=2)
    rows, estimator._layout = check_data(table, "X")
    return rows


def fitted_rows(estimator: Any, X: Any) -> Matrix:
    """Return X for a fitted estimator."""
    check_is_fitted(estimator)
    table = validate_data(estimator, X, dtype=FLOATS, reset=False)
    return check_points(table, estimator._layout, "X")
