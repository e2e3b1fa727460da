"""Write the MCD's small-sample factors. It takes a few minutes.

For each size, the raw factor is 1 over the mean d-th root of the raw scatter's determinant,
in standard normal samples. The final one is the same for the scatter reweighted by that.
"""

import itertools

import numpy as np
from joblib import Parallel, delayed

from depthlib._core.scheduler import Scheduler
from depthlib.location import _mcd as mcd
from depthlib.location import _small_samples as table

VALUES = 60_000  # drawn for each size, which gives a standard error of 1% to 2%


def mean_size(subsets: list[np.ndarray]) -> float:
    """Return the mean d-th root of the determinants of the subsets' covariances."""
    logs = [np.linalg.slogdet(np.atleast_2d(np.cov(rows.T)))[1] for rows in subsets]
    return float(np.mean(np.exp(np.array(logs) / subsets[0].shape[1])))


def factors(d: int, rows_per_column: int, fraction: float) -> str:
    """Return one line of the table."""
    n = rows_per_column * (d + 1)
    h = mcd.support_size(n, d, fraction)
    rng = np.random.default_rng([n, d])
    samples = rng.normal(size=(np.clip(VALUES // (n * d), 3, 2000), n, d))
    scheduler = Scheduler(1, False, "MCD")
    fits = [(rows, mcd.fast_mcd(rows, h, rng, scheduler)) for rows in samples]
    raw = 1 / mean_size([rows[subset] for rows, subset in fits]) / mcd.consistency(h / n, d)
    kept = [rows[mcd.not_outlying(rows, subset, raw)] for rows, subset in fits]
    final = 1 / mean_size(
        [rows * mcd.kept_consistency(len(rows), n, d) ** 0.5 for rows in kept]
    )
    return f"{d},{n},{fraction},{raw:.3f},{final:.3f}\n"


if __name__ == "__main__":
    sizes = itertools.product(table.COLUMNS, table.ROWS_PER_COLUMN, table.SUPPORT_FRACTIONS)
    lines = Parallel(n_jobs=-1)(delayed(factors)(*size) for size in sizes)
    table.TABLE.write_text("d,n,support_fraction,raw,reweighted\n" + "".join(lines))
