"""Principal components that the outliers do not steer, to draw many columns."""

from __future__ import annotations

import numpy as np
import pandas as pd

from depthlib._checks.arrays import Mask, Matrix
from depthlib.location import RobustScales
from depthlib.outliers._gaps import roughly_completed, with_spread_fill

# The gaps are filled by a fit to up to this many rows, which bounds the time.
MOST_FOR_GAPS = 5000


def components_of(
    data: pd.DataFrame, clean: Mask, count: int
) -> tuple[pd.DataFrame, pd.DataFrame, Matrix]:
    """Return the scores of all rows, the loadings, and each component's share of variance.

    They are those of the clean rows' correlations. A gap gets its conditional mean.
    """
    scales = RobustScales(with_spread_fill(data.to_numpy()))
    rows = scales.coordinates(data.to_numpy())
    has_value = data.notna().any(axis=1).to_numpy()
    clean = clean & has_value
    rows = roughly_completed(rows, scales.floors, rows[clean][:MOST_FOR_GAPS])
    rows = (rows - rows[clean].mean(axis=0)) / np.maximum(
        rows[clean].std(axis=0), scales.floors
    )
    _, widths, axes = np.linalg.svd(rows[clean], full_matrices=False)
    axes = axes[: max(min(count, np.sum(widths > 1e-8 * widths[0])), 1)]
    axes *= np.sign(np.take_along_axis(axes, np.abs(axes).argmax(axis=1)[:, None], axis=1))
    names = [f"component {number}" for number in range(1, len(axes) + 1)]
    return (
        pd.DataFrame(np.where(has_value[:, None], rows @ axes.T, np.nan), data.index, names),
        pd.DataFrame(axes.T, data.columns, names),
        widths[: len(axes)] ** 2 / max(np.sum(widths**2), 1e-300),
    )
