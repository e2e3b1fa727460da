"""A table's columns, and how their cells become numbers."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from depthlib.reader._declared import INDEX, NUMBERS, TEXT
from depthlib.reader._grid import Declared
from depthlib.reader._layout import Layout
from depthlib.reader._numbers import (
    CENSORED,
    RECALCULATE,
    Absent,
    Labelled,
    Uncalculated,
    are_measurements,
    has_two_readings,
    is_beyond_limit,
    is_censored,
    is_missing,
    is_number,
    proven_mark,
    to_number,
)
from depthlib.reader._packed import JOINT, PackedCells
from depthlib.reader._words import dropping, listed, option

CENSORINGS = ("limit", "half", "missing")
DIGITS_AND_SIGNS = f"-+.0123456789eE{JOINT}".encode()


@dataclass(eq=False)
class Column:
    """A column's cells, as text."""

    name: str  # unique in its table, and never empty
    heading: str  # as the file has it
    cells: Sequence[str]
    lines: list[int]
    declared: Declared | None = None

    @cached_property
    def plain(self) -> NDArray[np.float64] | None:
        """The values if all cells are like 12.5, which is common and quick to read."""
        parts = self.cells.parts if isinstance(self.cells, PackedCells) else self.cells
        text = "".join(parts)
        is_plain = text.isascii() and not text.encode().translate(None, DIGITS_AND_SIGNS)
        if not is_plain or self.first_of(Absent) is not None:
            return None
        try:
            return np.fromiter(map(float, self.cells), float, len(self.cells))
        except ValueError:
            return None

    def first_of(self, kind: type[str]) -> int | None:
        """Return the first row whose cell is of this special kind. A packed one is of none."""
        kinds = [] if isinstance(self.cells, PackedCells) else list(map(type, self.cells))
        return kinds.index(kind) if kind in kinds else None

    @cached_property
    def filled(self) -> Sequence[str]:
        """The cells that have a value."""
        if self.plain is not None:
            return self.cells
        return [cell for cell in self.cells if not is_missing(cell)]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the file declares numbers or, if it declares nothing, the cells look it."""
        if self.declared is not None:
            return self.declared.kind == NUMBERS and len(self.filled) > 0
        return self.looks_numeric

    @cached_property
    def looks_numeric(self) -> bool:
        """Whether up to 2,000 of the cells are mostly numbers."""
        if self.plain is not None:
            return True
        sample = self.filled[:: len(self.filled) // 1000 or 1]
        if all(map(is_beyond_limit, sample)):
            sample = self.filled  # the few detections may lie between
        return are_measurements(sample)

    def to_floats(self, mark: str, censored: str | None) -> NDArray[np.float64]:
        """Return the values, with NaN for the missing."""
        if self.plain is not None and mark == ".":
            values = self.plain.copy()
        else:
            values = np.array([to_number(cell, mark) for cell in self.cells], float)
        strays = []
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            cell = self.cells[row]
            if is_missing(cell) or (censored == "missing" and is_beyond_limit(cell)):
                continue
            if censored and (found := CENSORED.fullmatch(cell)):
                share = 0.5 if censored == "half" and found[1][0] in "<≤" else 1
                limit = to_number(found[2], mark)
                values[row] = np.nan if limit is None else share * limit
            if not np.isfinite(values[row]):
                strays.append(row)
        if strays:
            raise ValueError(self._complaint(strays[0], len(strays) - 1, mark))
        return values

    def _complaint(self, row: int, others: int, mark: str) -> str:
        cell, line = self.cells[row], self.lines[row]
        without_such_rows = f"{dropping('censored', 'missing')} to leave such rows out"
        if is_number(cell) and to_number(cell, mark) is None:
            fault = f"is no number with {mark!r} as the decimal mark (see {option('decimal')})"
            cure = "Mend the cell"
        elif is_censored(cell):
            fault = "gives only a limit"
            cure = (
                f"Give {option('censored', 'limit')} to use the limit, "
                f"{option('censored', 'half')} for half of it, or {without_such_rows}"
            )
        elif is_beyond_limit(cell):
            fault = "gives neither a value nor a limit"
            cure = f"Put its limit there, as in <0.07, or give {without_such_rows}"
        else:
            fault, code = "is not a finite number", cell.strip() if len(cell) < 20 else "CODE"
            cure = (
                f"Mend the cell, or give {dropping('missing', code)} if it stands for no "
                f"value, or {option('skip', line)} if the line is no observation"
            )
        if others:
            fault += f", as with {others} more cell(s)"
        return (
            f"Line {line}, column {self.name!r}: {cell!r:.40} {fault}. {cure}. Or choose other "
            f"columns with {option('columns')}."
        )


def note_spellings(columns: list[Column], censored: str | None, notes: list[str]) -> None:
    """Say where a number was read from a cell that others might read otherwise."""
    readings: dict[str, Callable[[str], bool]] = {
        "as negative": lambda cell: cell.rstrip().endswith((")", "-")) and is_number(str(cell))
    }
    if censored:
        readings[f"by {option('censored', censored)}"] = is_beyond_limit
    for how, test in readings.items():
        found = [(c.name, x) for c in columns if c.plain is None for x in c.filled if test(x)]
        if found:
            where = listed(list(dict(found)), 5)
            notes.append(f"Read {len(found)} cell(s) like {found[0][1]!r} {how}, in {where}.")


def note_mixed_signs(columns: list[Column], notes: list[str]) -> None:
    """Say where dropping the signs puts unlike numbers in one column, as with 0.5 and 50%."""
    for column in (column for column in columns if column.plain is None):
        examples: dict[str, str] = {}
        for cell in dict.fromkeys(column.filled):
            if not isinstance(cell, Labelled) and re.search("[1-9]", cell):
                examples.setdefault("".join(re.findall("[%$€£¥]", cell)), cell)
        if "%" not in examples:
            examples.pop("", None)  # Accounts often give the currency only in the first row.
        if len(examples) > 1:
            notes.append(
                f"Caution: {column.name!r} mixes cells such as "
                f"{listed(list(examples.values()))}. Their percent or currency signs were "
                "dropped, so write them in one unit."
            )


def check_calculated(columns: Iterable[Column]) -> None:
    """Refuse formulas whose results the file lacks."""
    for column in columns:
        if (row := column.first_of(Uncalculated)) is not None:
            raise ValueError(
                f"Line {column.lines[row]}, column {column.name!r}: the "
                f"formula was never calculated. {RECALCULATE}, or choose other columns with "
                f"{option('columns')}."
            )


def name_columns(layout: Layout) -> list[Column]:
    """Give every column a name of its own."""
    columns: dict[str, Column] = {}
    # A file that stores every column as text has declared nothing that tells them apart.
    is_all_text = all(each and each.kind in (TEXT, INDEX) for each in layout.declared)
    parts = zip(layout.header, layout.columns, layout.declared, strict=True)
    for place, (heading, cells, declared) in enumerate(parts, 1):
        if is_all_text and declared == Declared(TEXT):
            declared = None
        name = heading or f"column_{place}"
        while name in columns or (name != heading and name in layout.header):
            name += f"_{place}"
        columns[name] = Column(name, heading, cells, layout.lines, declared)
    return list(columns.values())


def find_column(columns: list[Column], wanted: str | int, purpose: str) -> Column:
    """Return the column of this name, or else at this place, counted from 1."""
    by_name = {column.name: column for column in columns}
    text = str(wanted).strip()
    if text in by_name:
        return by_name[text]
    if text.isdecimal() and 1 <= int(text) <= len(columns):
        return columns[int(text) - 1]
    close = difflib.get_close_matches(text, by_name, 1)
    hint = f"Did you mean {close[0]!r}?" if close else f"Choose from {listed(list(by_name))}."
    raise ValueError(f"There is no column {text!r} for {option(purpose)}. {hint}")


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
        f"thousands. Give {option('decimal', '.')} or {option('decimal', ',')} for its mark."
    )
