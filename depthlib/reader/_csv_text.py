"""Write CSV in which a user's text stays text."""

from __future__ import annotations

import re
import string
from collections.abc import Iterable, Sequence

from depthlib.reader._numbers import is_number

NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
HARMLESS = (string.ascii_letters + string.digits + "._-\0").encode()
MINUS_BEFORE_NO_NUMBER = re.compile(r"\0-(?![0-9]++(?:\.[0-9]++)?+(?:e-[0-9]++)?+\0)")


def spreadsheet_text(cell: str) -> str:
    """Put a quote mark before text that a spreadsheet would run as a formula."""
    bare = cell.strip()
    risky = bare.startswith(("=", "+", "-", "@")) and not is_number(bare)
    return f"'{cell}" if risky and len(bare) > 1 else cell


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    """Return rows of equal width as CSV."""
    return csv_of_columns(list(zip(*rows, strict=True)))


def csv_of_columns(columns: Sequence[Sequence[str]]) -> str:
    """Return columns of equal length as CSV."""
    lines = list(map(",".join, zip(*map(_fields, columns), strict=True)))
    if len(columns) == 1:
        lines = [line or '""' for line in lines]  # A reader would skip an empty line.
    return "\n".join([*lines, ""])


def _fields(cells: Sequence[str]) -> Sequence[str]:
    """Return a column's fields. Plain numbers and words, which are most, stay as they are."""
    text = "\0".join(["", *cells, ""])
    is_plain = text.isascii() and not text.encode().translate(None, HARMLESS)
    if is_plain and not MINUS_BEFORE_NO_NUMBER.search(text):
        return cells
    fields = {cell: _field(cell) for cell in set(cells)}
    return [fields[cell] for cell in cells]


def _field(cell: str) -> str:
    """Spreadsheets may split at a semicolon or a tab, so we quote those too."""
    cell = spreadsheet_text(cell)
    return '"' + cell.replace('"', '""') + '"' if NEEDS_QUOTES.search(cell) else cell
