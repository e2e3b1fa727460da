"""Find the totals and means that a spreadsheet has below its data.

A row is a summary only if it is the statistic that its name says, in all its filled cells, up
to the digits shown. Any other row is data.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from depthlib._core.columns import Mask, Matrix
from depthlib.reader._columns import Column
from depthlib.reader._numbers import is_text, last_digit, proven_mark, to_number
from depthlib.reader._roles import MEASURED
from depthlib.reader._words import listed, option

MOST_ROWS = 10  # Only so many last rows are looked at.
STATISTICS: dict[str, list[Callable[[Matrix], Any]]] = {
    r"(grand )?total\w*|totaal|sum|summe|somme|suma|(ins)?gesamt|all|overall": [np.sum],
    r"mean|average|avg|mittelwert|moyenne|media|all|overall": [np.mean],
    r"median": [np.median],
    r"sd|st\w*\.? ?dev\w*|std": [np.std, lambda values: np.std(values, ddof=len(values) > 1)],
    r"min|minimum": [np.min],
    r"max|maximum": [np.max],
    r"n|count": [len],
}


def summary_rows(
    measured: dict[Column, tuple[Matrix, str]], roles: dict[Column, str], notes: list[str]
) -> Mask:
    """Mark the summaries. `measured` has the values and the decimal mark of some columns."""
    lines = next(iter(measured)).lines
    others = [column for column in roles if column not in measured]
    is_summary, names, end = np.zeros(len(lines), bool), {}, None
    for row in range(max(len(lines) - MOST_ROWS, 2), len(lines)):
        above = slice(end or row)
        name, statistics = _name_of(row, above, others)
        if name:
            names[row] = name
            # The measurements that the user has not chosen bear witness too.
            unchosen = [column for column in others if roles[column] in MEASURED]
            every = measured | {column: _leniently(column) for column in unchosen}
            is_summary[row] = any(_is(each, row, above, every) for each in statistics)
        elif row == len(lines) - 1 and not any(is_text(c.cells[row]) for c in others):
            is_summary[row] = _is_a_sum_without_a_name(row, above, measured)
        if is_summary[row] and end is None:
            end = row
    if found := [names.get(row, "sums") for row in np.flatnonzero(is_summary).tolist()]:
        notes.append(
            f"Left out {len(found)} last row(s), which sum up the others: {listed(found)}."
        )
    if doubtful := [row for row in names if not is_summary[row]]:
        notes.append(
            f"Counted as observations, since their numbers are not what their names say: "
            f"{listed([names[row] for row in doubtful])}. If they are summaries, give "
            f"{option('skip', *(lines[row] for row in doubtful))}."
        )
    return is_summary


def _leniently(column: Column) -> tuple[Matrix, str]:
    """Return the values and the mark of a column whose stray cells must refuse nothing."""
    mark = proven_mark(column.filled) or "."
    return np.array([to_number(cell, mark) for cell in column.cells], float), mark


def _name_of(row: int, above: slice, others: list[Column]) -> tuple[str, list[Any]]:
    """Return a row's name if it is that of a statistic, and what it may stand for."""
    for column in others:
        cell = column.cells[row]
        word = cell.strip().lower().rstrip(".:")
        found = [f for name in STATISTICS if re.fullmatch(name, word) for f in STATISTICS[name]]
        # A name that the data has too is a class, such as houses in average condition.
        if found and cell not in column.cells[above]:
            return cell, found
    return "", []


def _is(
    statistic: Any, row: int, above: slice, measured: dict[Column, tuple[Matrix, str]]
) -> bool:
    filled = [column for column, (values, _) in measured.items() if np.isfinite(values[row])]
    for column in filled:
        values, mark = measured[column]
        data = values[above][np.isfinite(values[above])]
        slack = last_digit(column.cells[row], mark) / 2 + 1e-9 * abs(values[row])
        with np.errstate(over="ignore", invalid="ignore"):
            if not len(data) or not abs(statistic(data) - values[row]) <= slack:
                return False
    return bool(filled)


def _is_a_sum_without_a_name(
    row: int, above: slice, measured: dict[Column, tuple[Matrix, str]]
) -> bool:
    """Take the numbers alone as proof, unless chance or a doubling series explains them."""
    table = np.nan_to_num(np.column_stack([values for values, _ in measured.values()]))
    data = table[above]
    is_enough = table.shape[1] >= 2 and len(data) >= 4 and np.count_nonzero(data) >= 8
    with np.errstate(over="ignore", invalid="ignore"):
        sums = data.sum(axis=0)
        doubles = np.allclose(sums, 2 * data[-1])
        is_sum = sums.all() and np.allclose(table[row], sums, rtol=1e-9, atol=0)
    return bool(is_enough and is_sum and not doubles)
