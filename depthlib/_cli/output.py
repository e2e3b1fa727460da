"""Print a user's table with new columns."""

from __future__ import annotations

import io
import sys
from collections.abc import Sequence

from depthlib._cli.common import say
from depthlib.reader._table import Table


def print_with(table: Table, columns: dict[str, Sequence[str]], prefix: str) -> None:
    """Print the cells as CSV, and then the columns. A name that is taken gets the prefix."""
    from depthlib.compendium._tables import csv_text

    header = list(table.cells.columns)
    for wanted in columns:
        name = wanted
        while name in header:
            name = f"{prefix}_{name}"
        if name != wanted:
            say(f"The table has a column {wanted!r}, so the new one is {name!r}.")
        header.append(name)
    cells = table.cells.itertuples(index=False, name=None)
    rows = [[*row, *added] for row, *added in zip(cells, *columns.values(), strict=True)]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(csv_text([header, *rows]))
