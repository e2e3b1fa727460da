"""Find the totals and means that a spreadsheet has below its data."""

from __future__ import annotations

import re
import warnings

import numpy as np
from numpy.typing import NDArray

from depthlib._core.columns import Matrix
from depthlib.reader._columns import Column
from depthlib.reader._words import listed

MOST_ROWS = 6
NAME = re.compile(
    r"(?i)\s*((grand )?total\w*|sum|summe|somme|suma|gesamt|mean|average|avg|mittelwert|moyenne"
    r"|media|median|sd|st\w*\.? ?dev\w*|std|min|minimum|max|maximum)[.:]?\s*"
)


def summary_rows(values: Matrix, labels: list[Column], notes: list[str]) -> NDArray[np.bool_]:
    """Mark the last rows that summarise the others, by their names and by their numbers."""
    n = len(values)
    names = {
        row: next((c.cells[row] for c in labels if NAME.fullmatch(c.cells[row])), None)
        for row in range(max(n - MOST_ROWS, 2), n)
    }
    first = next(
        (
            start
            for start in names
            if all(_summarises(values[r], values[:start], names[r]) for r in range(start, n))
        ),
        n,
    )
    if first < n:
        rows = listed([names[row] or "sums" for row in range(first, n)])
        notes.append(f"Left out the last {n - first} row(s), which sum up the others: {rows}.")
    if doubtful := [name for row, name in names.items() if name and row < first]:
        notes.append(f"Counted as observations: {listed(doubtful)}.")
    return np.arange(n) >= first


def _summarises(row: NDArray[np.float64], above: Matrix, name: str | None) -> bool:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # about columns that are all missing
        sums = np.nansum(above, axis=0)
        if name is None:  # then only exact sums of enough numbers will do
            enough = len(above) >= 4 and np.count_nonzero(above) >= 8 and sums.all()
            return bool(enough and np.allclose(row, sums, rtol=1e-9, atol=0))
        others = [f(above, axis=0) for f in (np.nanmean, np.nanmedian, np.nanmin, np.nanmax)]
        spreads = [np.nanstd(above, axis=0, ddof=ddof) for ddof in (0, 1)]
        close = np.isclose(row, [sums, *others, *spreads], rtol=0.02, atol=0)
    return bool((2 * close.sum(axis=1) >= max(np.isfinite(row).sum(), 1)).any())
