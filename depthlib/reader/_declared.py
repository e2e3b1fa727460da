"""Columns whose type the file declares. That type is final, and nothing guesses it anew."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from depthlib.reader._grid import Declared, Grid, check_size

# The types. Each but the first is also the reason why a column is not used.
NUMBERS, TEXT, DATES, CLASSES, INDEX = "numbers", "text", "dates", "classes", "the row index"


class Typed(NamedTuple):
    """One column of such a file."""

    name: str
    declared: Declared
    cells: list[str]


def typed_grid(columns: list[Typed], lines: Iterable[int] | None = None) -> Grid:
    """Return the rows, which by default are numbered from 1."""
    # A file can store a long text once, and refer to it in every row.
    check_size(sum(sum(map(len, column.cells)) for column in columns if _has_words(column)))
    rows = list(map(list, zip(*(column.cells for column in columns), strict=True)))
    numbered = zip(lines or range(1, len(rows) + 1), rows, strict=True)
    names, declared = [each.name for each in columns], [each.declared for each in columns]
    return Grid(list(numbered), ",", names, declared)


def _has_words(column: Typed) -> bool:
    return column.declared.kind in (TEXT, CLASSES)
