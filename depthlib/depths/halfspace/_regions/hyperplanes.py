"""Find the hyperplanes that hold a large share of the rows.

A flag, a column of many zeros and a rounded total each put many rows on one hyperplane. The
depth then drops sharply just off it, so a search for a deep point must know where it lies.
"""

from __future__ import annotations

import numpy as np

from depthlib._checks.arrays import Mask, Matrix
from depthlib._core.columns import unit_rows
from depthlib._core.span import AffineSpan

LEAST_SHARE = 0.1
# With more rows than this, a sample is searched.
MOST_ROWS = 500
# This many draws of d rows find a hyperplane that holds 40% of the rows, for d = 6.
DRAWS = 2000
# In more dimensions than this, hardly any draw lies within one hyperplane.
MOST_FOR_DRAWS = 12
# In the span's coordinates, this is far above rounding and far below a measured digit.
NEAR = 1e-9


def heavy_hyperplanes(span: AffineSpan) -> tuple[Matrix, Matrix]:
    """Return their unit normals and levels, in the span's coordinates."""
    rng = np.random.default_rng(0)
    n, d = span.coordinates.shape
    found: dict[bytes, Matrix] = {}
    rows = span.coordinates[rng.permutation(n)[:MOST_ROWS]]
    fewest = max(LEAST_SHARE * len(rows), 2 * d)

    def keep(normal: Matrix, level: float, members: Mask) -> None:
        found.setdefault(members.tobytes(), np.append(normal, level))

    for normal in unit_rows(span.backward.T[~span.constant_columns()]):
        heights = rows @ normal
        level = np.sort(heights)[(len(rows) - 1) // 2]  # the depth is low at any other value
        if (members := np.abs(heights - level) <= NEAR).sum() >= fewest:
            keep(normal, level, members)
    distinct = np.unique(rows, axis=0, return_index=True)[1]
    if d <= MOST_FOR_DRAWS and len(distinct) >= 2 * d:
        corners = rows[np.sort(distinct)[rng.integers(len(distinct), size=(DRAWS, d))]]
        frames, triangles = np.linalg.qr(
            np.swapaxes(corners[:, 1:] - corners[:, :1], 1, 2), mode="complete"
        )
        spanning = np.abs(np.diagonal(triangles, axis1=1, axis2=2)).min(axis=1) > 1e-4
        normals, anchors = frames[spanning, :, -1], corners[spanning, 0]
        on = np.abs(normals @ rows.T - (normals * anchors).sum(axis=1)[:, None]) <= NEAR
        heavy = (on.sum(axis=1) >= fewest) & (on[:, distinct].sum(axis=1) >= 2 * d)
        for members in np.unique(on[heavy], axis=0):
            centre = rows[members].mean(axis=0)  # all its rows fix it better than d of them
            normal = np.linalg.svd(rows[members] - centre, full_matrices=False)[2][-1]
            keep(normal, normal @ centre, members)
    planes = np.reshape(list(found.values()), (-1, d + 1))
    return planes[:, :-1], planes[:, -1]


def onto_hyperplanes(point: Matrix, normals: Matrix, levels: Matrix) -> Matrix:
    """Move a point exactly onto those of the hyperplanes that it all but lies on."""
    gaps = normals @ point - levels
    near = np.abs(gaps) <= NEAR
    return point - np.linalg.lstsq(normals[near], gaps[near], rcond=1e-6)[0]
