"""Decide which columns are measurements, and turn them into numbers."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from depthlib.reader._layout import Layout
from depthlib.reader._numbers import (
    has_two_readings,
    is_missing,
    is_number,
    proven_mark,
    to_number,
)

ROW_NUMBER_NAME = re.compile(
    r"(?i:#|unnamed: 0|\.\.\.1|index|row([ _.]?(names?|number))?|nr\.?|obs|case)|[Nn]o\.?"
)
ID_NAME = re.compile(r"(?i:(.+[ _.])?id)|.*[a-z](ID|Id)")


@dataclass(eq=False)
class Column:
    """A column's cells, as text."""

    name: str  # unique in its table, and never empty
    heading: str  # as the file has it
    cells: tuple[str, ...]
    lines: list[int]

    @cached_property
    def filled(self) -> list[str]:
        """The cells that have a value."""
        return [cell for cell in self.cells if not is_missing(cell)]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether at least half the values are numbers, judged by up to 2,000 of them."""
        sample = self.filled[:: len(self.filled) // 1000 or 1]
        return 2 * sum(map(is_number, sample)) >= len(sample) > 0

    def numbers_rows(self, is_first: bool, has_header: bool) -> bool:
        """Say whether this is a running number or another identifier."""
        codes = [cell.strip() for cell in self.filled]
        if is_first and has_header and not self.heading:
            return True
        if not all(code.isascii() and code.isdecimal() and len(code) < 30 for code in codes):
            return False
        if ID_NAME.fullmatch(self.heading):
            return True
        if ROW_NUMBER_NAME.fullmatch(self.heading) and len(set(codes)) == len(codes):
            return True
        numbers = [int(code) for code in codes]
        start, n = min(numbers), len(numbers)
        running = list(range(start, start + n))
        if numbers == running:  # from 0, 1, 101 or a year; heights 58 to 72 are measurements
            return n >= 3 if start <= 1 else n >= 5 and (start % 100 <= 1 or start > 1000)
        shuffled = start <= 1 and sorted(numbers) == running
        renamed_by_r = self.heading == "X" and numbers == sorted(set(numbers))
        return is_first and n >= 10 and (shuffled or renamed_by_r)

    def to_floats(self, mark: str) -> NDArray[np.float64]:
        """Return the values, with NaN for the missing."""
        values = np.array([to_number(cell, mark) for cell in self.cells], float)
        strays = [
            r for r in np.flatnonzero(~np.isfinite(values)) if not is_missing(self.cells[r])
        ]
        if strays:
            cell = self.cells[strays[0]]
            fault = "is not a finite number"
            if is_number(cell) and np.isnan(values[strays[0]]):
                fault = f"is no number with {mark!r} as the decimal mark (see --decimal)"
            more = f", as with {len(strays) - 1} more cell(s)" * (len(strays) > 1)
            raise ValueError(
                f"Line {self.lines[strays[0]]}, column {self.name!r}: {cell!r:.40} {fault}"
                f"{more}. Mend the cell, or choose other columns with --columns."
            )
        return values


def name_columns(layout: Layout) -> list[Column]:
    """Give every column a name of its own."""
    columns: dict[str, Column] = {}
    for place, (heading, cells) in enumerate(
        zip(layout.header, layout.columns, strict=True), 1
    ):
        name = heading or f"column_{place}"
        while name in columns or (name != heading and name in layout.header):
            name += f"_{place}"
        columns[name] = Column(name, heading, cells, layout.lines)
    return list(columns.values())


def find_column(columns: list[Column], wanted: str | int, flag: str) -> Column:
    """Return the column of this name, or else at this place, counted from 1."""
    by_name = {column.name: column for column in columns}
    text = str(wanted).strip()
    if text in by_name:
        return by_name[text]
    if text.isdecimal() and 1 <= int(text) <= len(columns):
        return columns[int(text) - 1]
    close = difflib.get_close_matches(text, by_name, 1)
    hint = f"Did you mean {close[0]!r}?" if close else f"Choose from {listed(list(by_name))}."
    raise ValueError(f"{flag}: there is no column {text!r}. {hint}")


def listed(items: Sequence[object], most: int = 20) -> str:
    """Join the first items, and count the others."""
    more = f" and {len(items) - most} more" * (len(items) > most)
    return ", ".join(map(repr, items[:most])) + more


def decimal_marks(columns: list[Column], delimiter: str) -> list[str]:
    """Return each column's decimal mark: by its own cells, or else by the other columns."""
    proven = [proven_mark(column.filled) for column in columns]
    shared = set(filter(None, proven))
    if len(shared) == 1:
        return [*shared] * len(columns)
    return [
        mark or _usual_mark(column, delimiter)
        for column, mark in zip(columns, proven, strict=True)
    ]


def _usual_mark(column: Column, delimiter: str) -> str:
    """Settle a column whose numbers are all like 12 or 1,234, where custom leaves no doubt."""
    row = next((r for r, cell in enumerate(column.cells) if has_two_readings(cell)), None)
    if row is None:
        return "."
    cell = column.cells[row]
    hundreds = any(re.fullmatch(r"\D*\d{3}\D*", each) for each in column.filled)
    if "." in cell and (delimiter == "," or (delimiter != ";" and not hundreds)):
        return "."
    if "," in cell and delimiter == "," and hundreds:
        return "."
    raise ValueError(
        f"Line {column.lines[row]}, column {column.name!r}: {cell!r} may have decimals or "
        "thousands. Give the decimal mark with --decimal . or --decimal ,"
    )
