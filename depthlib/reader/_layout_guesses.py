"""Whether a file of curves plainly has another layout than the user has said."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from depthlib._checks.arrays import Matrix
from depthlib._checks.times import time_keys
from depthlib.reader._table import Table
from depthlib.reader._words import option

TIME_NAME = re.compile(
    r"(?i)\s*(t|x|time\w*|date\w*|step|seconds?|minutes?|hours?|days?|weeks?|months?|years?|age"
    r"|visit|wavelength|wavenumber|frequency|lead([ _]time)?)"
    r"([ _]?[(\[].*|_(ms|s|min|h|d|nm))?\s*"
)
# A table in long form has up to this many columns of numbers, and of all kinds.
MOST_LONG_MEASURED, MOST_LONG_COLUMNS = 6, 12
# It has at least this many curves and times, and a value for this share of their pairs.
FEWEST_LEVELS, LEAST_FILLED = 4, 0.5
# Set by judgement: along a curve, neighbours differ by under the first of these shares of what
# distant values do. Across curves, which come in no order, they differ by over the second.
SMOOTH, UNORDERED = 0.5, 0.75


def check_layout(table: Table, in_columns: bool) -> Table:
    """Refuse a layout that is plainly wrong, and add a caution if it is in doubt."""
    anyway = f"To read it as you said, name the measurements with {option('columns')}."
    if found := _long_form(table):
        raise ValueError(
            f"Each row seems to be one value of one curve. Give {option('long', *found)}. "
            f"{anyway}"
        )
    clock = time_column(table)
    values = table.data.drop(columns=[clock], errors="ignore").to_numpy()
    if min(values.shape) < FEWEST_LEVELS:
        return table
    down, across = _roughness(values), _roughness(values.T)
    if in_columns and across < SMOOTH and down > UNORDERED:
        raise ValueError(
            f"Each row seems to be a curve. Give {option('curves', True)} in place of "
            f"{option('curves_in_columns')}. {anyway}"
        )
    if in_columns or across <= UNORDERED:
        return table
    advice = (
        f"Each column seems to be a curve. If so, give {option('curves_in_columns', True)}."
    )
    has_clock = clock is not None and TIME_NAME.fullmatch(clock)
    if down < SMOOTH and has_clock:
        raise ValueError(f"{advice} {anyway}")
    if down < SMOOTH or has_clock:
        return replace(table, notes=[*table.notes, f"Caution: {advice[0].lower()}{advice[1:]}"])
    return table


def time_column(table: Table) -> str | None:
    """Return the column that gives each row's time, if one of the first two does."""
    for place, name in enumerate(table.cells.columns[:2]):
        if TIME_NAME.fullmatch(name):
            return name
        if name not in table.data and time_keys(list(table.cells.iloc[:, place])):
            return name
    # A first column of numbers is a clock if it moves in equal steps and the next does not.
    steps = np.diff(table.data.to_numpy()[:, :2], axis=0).T
    is_even = [len(s) > 2 and s[0] != 0 and np.allclose(s, s[0], 0.01, 0) for s in steps]
    if is_even == [True, False] and table.data.columns[0] == table.cells.columns[0]:
        return table.data.columns[0]
    return None


def _roughness(values: Matrix) -> float:
    """Return the typical step from a row to the next, over that to a distant row."""
    distant = np.roll(values, round(0.38 * len(values)), axis=0)  # That share fits no period.
    near, far = (
        pd.DataFrame(np.abs(x)).mean(axis=1)
        for x in (np.diff(values, axis=0), values - distant)
    )
    return float(near.median() / far.median()) if far.median() > 0 else 1


def _long_form(table: Table) -> tuple[str, str] | None:
    """Return the columns of the curve and the time, if the rows fill a grid of the two."""
    cells = table.cells.loc[:, ~table.cells.columns.duplicated()]
    if table.data.shape[1] > MOST_LONG_MEASURED or cells.shape[1] > MOST_LONG_COLUMNS:
        return None
    levels, n = cells.nunique(), len(cells)
    repeating = levels.index[(levels >= FEWEST_LEVELS) & (levels <= n / 3)]
    pairs = sorted(
        permutations(repeating, 2), key=lambda pair: not TIME_NAME.fullmatch(pair[1])
    )
    for curve, time in pairs:
        others = table.data.columns.difference([curve, time])
        is_time = TIME_NAME.fullmatch(time) or (
            len(others) == 1 and time_keys(cells[time].unique().tolist())
        )
        is_grid = LEAST_FILLED * levels[curve] * levels[time] <= n
        is_wide = len(others) > 1 and time_keys(list(others))
        if is_time and is_grid and not is_wide and not cells.duplicated([curve, time]).any():
            return curve, time
    # Where each curve has its own times, a measurement named as the time gives the layout away.
    clocks = [name for name in table.data.columns if re.match(r"(?i)time\b", name)]
    for curve in repeating if len(clocks) == 1 and clocks[0] in cells else []:
        if curve != clocks[0] and not cells.duplicated([curve, clocks[0]]).any():
            return curve, clocks[0]
    return None
