"""Write CSV in which a user's text stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from depthlib.reader._numbers import is_number

NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
# A row of plain numbers and words needs neither quotes nor a mark against formulas.
PLAIN_ROW = re.compile(r"(?:(?:-?\d+(?:\.\d+)?|[a-z]*),)*+")


def spreadsheet_text(cell: str) -> str:
    """Put a quote mark before text that a spreadsheet would run as a formula."""
    bare = cell.strip()
    risky = bare.startswith(("=", "+", "-", "@")) and not is_number(bare)
    return f"'{cell}" if risky and len(bare) > 1 else cell


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    """Return rows as CSV. Spreadsheets may split at a semicolon or tab, so we quote those."""

    def field(cell: str) -> str:
        cell = spreadsheet_text(cell)
        return '"' + cell.replace('"', '""') + '"' if NEEDS_QUOTES.search(cell) else cell

    def line(row: Sequence[str]) -> str:
        text = ",".join(row)
        if text.count(",") != len(row) - 1 or not PLAIN_ROW.fullmatch(text + ","):
            text = ",".join(map(field, row))
        return (text or '""') + "\n"

    return "".join(map(line, rows))
