"""The public reader."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from depthlib._core.options import check_choice, check_flag, check_integer
from depthlib.reader._codes import Codes, note_suspects
from depthlib.reader._columns import (
    CENSORINGS,
    Column,
    check_calculated,
    decimal_marks,
    find_column,
    name_columns,
    note_spellings,
)
from depthlib.reader._formats import read_grid
from depthlib.reader._grid import Hints, Source, read_bytes
from depthlib.reader._layout import find_layout
from depthlib.reader._numbers import MARKS, is_beyond_limit, is_missing, is_number
from depthlib.reader._roles import find_dates, find_times, is_identifier, note_doubts
from depthlib.reader._summaries import summary_rows
from depthlib.reader._words import listed, option

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    r"""The result of `read_table`. Its parts have the same rows, in the file's order.

    Attributes
    ----------
    data : pandas.DataFrame
        The measurements, ready for any depth. Its index names the rows.
    groups : pandas.Series or None
        Each row's group, as text.
    cells : pandas.DataFrame
        Every column, as the text that the file has.
    notes : list of str
        Which columns were used, and whatever was left out or guessed.
    lines : list of int
        Each row's line in the file or row in the sheet; in Parquet, Stata and SPSS, its
        number from 1.

    Examples
    --------
    >>> import io
    >>> from depthlib import read_table
    >>> read_table(io.StringIO("x,y,kind\n1,5,a\n4,2,b"), group="kind").groups.tolist()
    ['a', 'b']
    """

    data: pd.DataFrame
    groups: pd.Series[str] | None
    cells: pd.DataFrame
    notes: list[str]
    lines: list[int] = field(default_factory=list)


def read_table(
    source: Source,
    *,
    columns: Sequence[str | int] | None = None,
    label: str | int | None = None,
    group: str | int | None = None,
    drop_missing: bool = False,
    header: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    missing: Sequence[str | float] | None = None,
    skip: Sequence[int] | None = None,
    censored: str | None = None,
) -> Table:
    r"""Read a table as people save it: as text, as a workbook, or from a statistics program.

    The format and the layout are found from the file. Where it is ambiguous, the error names
    the option that settles it. See docs/reading.md.

    Parameters
    ----------
    source : path or open file
        CSV, TSV, columns split by spaces, xlsx, xls, ODS, Parquet, Stata, SPSS or ARFF, of at
        most 100 MB when unpacked.
    columns : sequence of str or int, optional
        The measurements, by name or by place from 1. By default all columns of numbers,
        but for row numbers, identifiers and dates.
    label : str or int, optional
        The column that names the rows. By default the first that tells most of them apart
        and is no measurement; without one, the rows are numbered from 1.
    group : str or int, optional
        The column of groups.
    drop_missing : bool, default False
        Leave out the rows that lack a measurement or a group, which are else an error.
    header : int, optional
        The header's line, from 1; or 0 if there is none.
    delimiter : str, optional
        One character, "tab" or "space".
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        Any that Python knows.
    sheet : str, optional
        A workbook's sheet; by default the first with a table of numbers.
    missing : sequence of str or float, optional
        Further codes for a missing value, such as -999 or ``"***"``.
    skip : sequence of int, optional
        Lines to leave out, from 1.
    censored : {"limit", "half", "missing"}, optional
        What to take for a cell such as <0.07, which is else an error: the limit, half of it
        (but the limit itself for >100), or a missing value.

    Returns
    -------
    Table
        With the attributes `data`, `groups`, `cells`, `notes` and `lines`.

    Examples
    --------
    >>> import io
    >>> from depthlib import read_table
    >>> text = "Harvest\n\nplot;yield;rain\nA;1.234,5;61\nB;987,25;48\n"
    >>> read_table(io.StringIO(text)).data.to_dict("index")
    {'A': {'yield': 1234.5, 'rain': 61.0}, 'B': {'yield': 987.25, 'rain': 48.0}}
    """
    import pandas as pd

    check_flag("drop_missing", drop_missing)
    if header is not None:
        check_integer("header", header, least=0)
    if decimal is not None:
        check_choice("decimal", decimal, MARKS)
    if censored is not None:
        check_choice("censored", censored, CENSORINGS)
    skipped: set[int] = set() if skip is None else set(np.ravel(skip).tolist())
    for line in skipped:
        check_integer("skip", line, least=1)
    codes = Codes(missing)
    notes: list[str] = []
    hints = Hints(delimiter, decimal, header, skipped)
    grid = read_grid(read_bytes(source), hints, encoding, sheet, notes)
    layout = find_layout(codes.mark(grid, notes), header, skipped, notes)
    if not layout.has_header:
        notes.append("There is no header.")
    every = name_columns(layout)
    namer = None if label is None else find_column(every, label, "label")
    grouper = None if group is None else find_column(every, group, "group")
    times = find_times(every)
    numeric = [column for column in every if column.is_numeric and column not in times]
    counters = [c for c in numeric if is_identifier(c, c is every[0], layout.has_header)]
    if columns is None:
        check_calculated(every)
        dates = find_dates(numeric)
        used = _measurements(every, counters, dates, [namer, grouper], notes)
    else:
        used = _chosen(every, columns, grouper)
        check_calculated(filter(None, [*used, namer, grouper]))
    headings = [column.name for column in used]
    notes.append(f"Used {len(used)} column(s): {listed(headings)}.")

    marks = [decimal] * len(used) if decimal else decimal_marks(used, grid.delimiter)
    values = np.column_stack(
        [column.to_floats(mark, censored) for column, mark in zip(used, marks, strict=True)]
    )
    values[np.isin(values, codes.numbers)] = np.nan
    note_spellings(used, censored, notes)
    gaps = dict(zip(used, np.isnan(values).T, strict=True))
    unused = [column for column in every if column not in gaps]
    if grouper is not None:
        gaps[grouper] = _ungrouped(grouper, codes, notes)
    others = [column for column in unused if column is not grouper]
    summary = summary_rows(values, unused, notes)
    kept = _complete_rows({c: gap & ~summary for c, gap in gaps.items()}, drop_missing, notes)
    kept &= ~summary
    note_suspects(values[kept], headings, notes)
    if columns is None:
        places = [place for place, column in enumerate(used) if column not in times]
        note_doubts(values[kept][:, places], [headings[place] for place in places], notes)

    namer = namer or _namer(
        [c for c in others if not c.is_numeric] + [c for c in others if c in counters]
    )
    names = [cell.strip() for cell in namer.cells] if namer else range(1, len(values) + 1)
    index = pd.Index(names, name=namer.heading or "name" if namer else "row")
    cells = pd.DataFrame({c.name: list(map(str, c.cells)) for c in every}, index)
    groups = None if grouper is None else cells[grouper.name].str.strip()[kept]
    if layout.has_header:
        cells.columns = pd.Index([column.heading for column in every])
    data = pd.DataFrame(values, index, headings)
    lines = np.array(layout.lines)[kept].tolist()
    return Table(data=data[kept], groups=groups, cells=cells[kept], notes=notes, lines=lines)


def _ungrouped(grouper: Column, codes: Codes, notes: list[str]) -> np.ndarray:
    names = [cell.strip() for cell in grouper.cells]
    absent = {name for name in set(names) if not name or name in codes}
    for name in sorted(filter(is_missing, set(names) - absent)):
        cure = option("missing", name)
        notes.append(f"{name!r} counts as a group. If it stands for none, give {cure}.")
    return np.array([name in absent for name in names])


def _measurements(
    every: list[Column],
    counters: list[Column],
    dates: list[Column],
    taken: list[Column | None],
    notes: list[str],
) -> list[Column]:
    free = [column for column in every if column not in taken]
    used = [column for column in free if column.is_numeric and column not in counters + dates]
    texts = [column for column in free if column.filled and not column.is_numeric]
    limits = [column for column in texts if all(map(is_beyond_limit, column.filled))]
    reasons = {
        "text": [c.name for c in texts if c not in limits],
        "limits with no measured value": [c.name for c in limits],
        "row numbers or identifiers": [
            c.name for c in free if c in counters and c not in dates
        ],
        "dates": [c.name for c in free if c in dates],
        "empty": [c.name for c in free if not c.filled],
    }
    left = [f"Not used, as {why}: {listed(names)}." for why, names in reasons.items() if names]
    if not used:
        cure = (
            f"Choose with {option('columns')}, or give the right {option('delimiter')} or "
            f"{option('header')}."
        )
        raise ValueError(" ".join(["No column holds measurements.", *left, cure]))
    notes += left
    for column in (column for column in free if not column.is_numeric):
        levels = set(column.filled)
        words = [cell.strip() for cell in levels if not is_number(cell)]
        if len(words) == 1 and len(levels) > 3:
            notes.append(
                f"Caution: {column.name!r} has numbers but for {words[0]!r:.40}. If that "
                f"stands for no value, give {option('missing', words[0][:40])}."
            )
            break
    return used


def _chosen(
    every: list[Column], columns: Sequence[str | int], grouper: Column | None
) -> list[Column]:
    names = {column.name for column in every}
    wanted = [
        part
        for each in map(str, [columns] if isinstance(columns, str | int) else columns)
        for part in ([each] if each in names else filter(None, each.split(",")))
    ]
    used = [find_column(every, each, "columns") for each in wanted]
    if not used or len(set(used)) < len(used) or grouper in used:
        raise ValueError(
            f"{option('columns')} must name one or more columns, each once, but not the group."
        )
    return used


def _complete_rows(
    gaps: dict[Column, np.ndarray], drop_missing: bool, notes: list[str]
) -> np.ndarray:
    lacking = np.any(list(gaps.values()), axis=0)
    if lacking.any():
        lines = listed(np.array(next(iter(gaps)).lines)[lacking].tolist(), 10)
        where = listed([column.name for column, gap in gaps.items() if gap.any()], 5)
        fact = f"{lacking.sum()} row(s) with a missing value: line(s) {lines}, in {where}."
        if lacking.all():
            raise ValueError(f"No row is complete: {fact} Choose other {option('columns')}.")
        if not drop_missing:
            cure = option("drop_missing", True)
            raise ValueError(f"There are {fact} Fill them in, or give {cure}.")
        notes.append(f"Left out {fact}")
    return ~lacking


def _namer(candidates: list[Column]) -> Column | None:
    for column in candidates:
        if 2 * len({cell for cell in column.cells if not is_missing(cell)}) > len(column.cells):
            return column
    return None
