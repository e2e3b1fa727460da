"""Notice a cluster of outliers that the bag has reached out to.

A bag of depth k / n withstands fewer than k outliers on one side. The MCD withstands almost
half the rows, so it can tell which rows the bag should have left far outside.
"""

from __future__ import annotations

import numpy as np
from scipy.special import chdtri

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Mask, Matrix
from depthlib._core.scheduler import Scheduler
from depthlib.bag._bag import Bag
from depthlib.location._mcd import concentrate, elemental_subsets, support_size

# With more rows than this, a sample shows any cluster that can stretch the bag.
MOST_ROWS = 400
STARTS = 30
# With fewer rows than this for each column, the MCD finds clusters in pure noise.
ROWS_PER_COLUMN = 5
# A row joins the bulk if it is within this many times the radius of 99% of normal data.
NEAR = 1.6
# A cluster lies beyond this many times the distance of the bulk's farthest row.
GAP = 2
FEWEST_HIDDEN = 3


def warn_if_stretched(bag: Bag, data: Matrix, cutoff: float, scheduler: Scheduler) -> None:
    """Warn if rows far from the bulk of `data` have a bagdistance within the cutoff."""
    n, d = bag.span.coordinates.shape
    if d == 0 or n < ROWS_PER_COLUMN * (d + 1):
        return
    rng = np.random.default_rng(0)
    sample = rng.permutation(n)[: max(MOST_ROWS, 20 * d)]
    # Many copies of a few rows would make a tight half, and a cluster of all the rest.
    _, firsts, copies = np.unique(data[sample], axis=0, return_index=True, return_inverse=True)
    if len(firsts) < ROWS_PER_COLUMN * (d + 1):
        return
    far = sample[
        _far_rows(bag.span.coordinates[sample[firsts]], rng, scheduler)[copies.ravel()]
    ]
    hidden = np.sort(far[bag.gauge(data[far]) <= cutoff])
    if len(hidden) >= max(FEWEST_HIDDEN, len(sample) / 100):
        count = len(hidden) if len(sample) == n else f"About {len(hidden) * n // len(sample)}"
        warn(
            f"{count} rows, such as {', '.join(map(str, hidden[:3]))}, lie in a cluster far "
            "from the others. They have stretched the bag out to themselves, so the "
            "bagdistance hides them. Use find_outliers."
        )


def _far_rows(rows: Matrix, rng: np.random.Generator, scheduler: Scheduler) -> Mask:
    """Grow the tightest half by all that is near it, and return the rows beyond a gap."""
    n, d = rows.shape
    starts, h = elemental_subsets(n, d, STARTS, rng), support_size(n, d, 0.5)
    # With many columns, hardly any random start is clean.
    radii = np.linalg.norm(rows - np.median(rows, axis=0), axis=1)
    starts[0] = radii <= np.sort(radii)[h - 1]
    bulk = concentrate(rows, starts, h, 10, scheduler)[0]
    while True:
        centre = rows[bulk].mean(axis=0)
        _, widths, axes = np.linalg.svd(rows[bulk] - centre, full_matrices=False)
        widths /= np.sqrt(bulk.sum())
        # Across a tie, as of a flag, the bulk has no width. All the data's, 1, stands in.
        widths[widths < 1e-9] = 1
        distances = np.linalg.norm((rows - centre) @ axes.T / widths, axis=1)
        reach = max(NEAR * np.sqrt(chdtri(d, 0.01)), GAP * distances[bulk].max())
        if (bulk | (distances <= reach) == bulk).all():
            return ~bulk
        bulk = bulk | (distances <= reach)
