"""The public reader."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from depthlib._core.options import check_choice, check_flag, check_integer
from depthlib.reader._columns import Column, decimal_marks, find_column, listed, name_columns
from depthlib.reader._grid import Source, read_bytes, read_grid
from depthlib.reader._layout import find_layout
from depthlib.reader._numbers import MARKS, is_missing
from depthlib.reader._summaries import summary_rows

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
) -> Table:
    r"""Read a table as people save it: CSV, TSV, columns split by spaces, or xlsx.

    The last five options are found from the file. Where it is ambiguous, the error names
    the one that settles it, by its flag on the command line. See docs/own-data.md.

    Parameters
    ----------
    source : path or open file
        Of at most 100 MB.
    columns : sequence of str or int, optional
        The measurements, by name or by place from 1. By default all columns of numbers,
        but for row numbers and identifiers.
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
        A workbook's sheet; by default the first with cells.

    Returns
    -------
    Table
        With the attributes `data`, `groups`, `cells` and `notes`.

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
    notes: list[str] = []
    grid = read_grid(read_bytes(source), delimiter, decimal, encoding, sheet, notes)
    layout = find_layout(grid, header, notes)
    if not layout.has_header:
        notes.append("There is no header.")
    every = name_columns(layout)
    namer = None if label is None else find_column(every, label, "--label")
    grouper = None if group is None else find_column(every, group, "--group")
    counters = [
        column
        for column in every
        if column.is_numeric and column.numbers_rows(column is every[0], layout.has_header)
    ]
    if columns is None:
        used = _measurements(every, counters, [namer, grouper], notes)
    else:
        used = _chosen(every, columns, grouper)
    notes.append(f"Used {len(used)} column(s): {listed([column.name for column in used])}.")

    marks = [decimal] * len(used) if decimal else decimal_marks(used, grid.delimiter)
    values = np.column_stack([c.to_floats(mark) for c, mark in zip(used, marks, strict=True)])
    gaps = dict(zip(used, np.isnan(values).T, strict=True))
    if grouper is not None:
        gaps[grouper] = np.array([cell.strip() in ("", "NA") for cell in grouper.cells])
    others = [column for column in every if column not in (*used, grouper)]
    summary = summary_rows(values, [c for c in every if c not in used], notes)
    kept = _complete_rows({c: gap & ~summary for c, gap in gaps.items()}, drop_missing, notes)
    kept &= ~summary

    namer = namer or _namer(
        [c for c in others if not c.is_numeric] + [c for c in others if c in counters]
    )
    names = [cell.strip() for cell in namer.cells] if namer else range(1, len(values) + 1)
    index = pd.Index(names, name=namer.heading or "name" if namer else "row")
    cells = pd.DataFrame({c.name: list(map(str, c.cells)) for c in every}, index)
    groups = None if grouper is None else cells[grouper.name].str.strip()[kept]
    if layout.has_header:
        cells.columns = pd.Index([column.heading for column in every])
    data = pd.DataFrame(values, index, [column.name for column in used])
    return Table(data=data[kept], groups=groups, cells=cells[kept], notes=notes)


def _measurements(
    every: list[Column], counters: list[Column], taken: list[Column | None], notes: list[str]
) -> list[Column]:
    free = [column for column in every if column not in taken]
    used = [column for column in free if column.is_numeric and column not in counters]
    reasons = {
        "text": [c.name for c in free if c.filled and not c.is_numeric],
        "row numbers or identifiers": [c.name for c in free if c in counters],
        "empty": [c.name for c in free if not c.filled],
    }
    left = [f"Not used, as {why}: {listed(names)}." for why, names in reasons.items() if names]
    if not used:
        cure = "Choose with --columns, or give the right --delimiter."
        raise ValueError(" ".join(["No column holds measurements.", *left, cure]))
    notes += left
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
    used = [find_column(every, each, "--columns") for each in wanted]
    if not used or len(set(used)) < len(used) or grouper in used:
        raise ValueError(
            "--columns must name one or more columns, each once, but not the group."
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
            raise ValueError(f"No row is complete: {fact} Choose other --columns.")
        if not drop_missing:
            raise ValueError(f"There are {fact} Fill them in, or give --drop-missing.")
        notes.append(f"Left out {fact}")
    return ~lacking


def _namer(candidates: list[Column]) -> Column | None:
    for column in candidates:
        if 2 * len({cell for cell in column.cells if not is_missing(cell)}) > len(column.cells):
            return column
    return None
