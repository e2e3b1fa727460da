"""`depthlib report`."""

from __future__ import annotations

import argparse
from pathlib import Path

from depthlib._checks.errors import TooCostlyError, TooFewRowsError
from depthlib._cli.common import (
    add_curves,
    add_file,
    add_judging,
    add_seed,
    curve_layout,
    file_content,
    has_curves,
    reader_options,
    say,
    table_of,
)
from depthlib.reader._table import Table

SUMMARY = "analyse a table, and write an HTML page and its tables"
MOST_ROWS = 200_000
MOST_COLUMNS = 1000
MOST_GROUPS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_file(parser)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="by default the file's name, with _report"
    )
    parser.add_argument("--group", metavar="COLUMN", help="compare these groups")
    parser.add_argument("--label", metavar="COLUMN", help="name the rows by this column")
    parser.add_argument(
        "--exact", action="store_true", help="rank by the exact depth, however long it takes"
    )
    add_judging(parser)
    add_curves(parser)
    add_seed(parser)


def run(options: argparse.Namespace) -> None:
    """Do the command."""
    from depthlib._report.logs import logged_columns
    from depthlib._report.outliers import Judging
    from depthlib.compendium._own_report import report

    content = file_content(options)
    reading = reader_options(options) | {"group": options.group, "label": options.label}
    table = table_of(content, options, allow_nan=True, **reading)
    # A bad flag is refused here, before a kernel starts.
    log = logged_columns(table, options.log)
    Judging(options.centers, options.false_alarm_rate, log, has_curves(options))
    _check_size(table)
    for note in table.notes:
        say(note)
    name = Path("input" if options.file == "-" else Path(options.file).name)
    out = options.out or Path(f"{name.stem}_report")
    exact = options.exact or None  # the notebook then decides by the size
    choices = {"exact": exact, "curves": has_curves(options), "seed": options.seed}
    choices |= {"centers": options.centers, "log": list(log) or None}
    choices["false_alarm_rate"] = options.false_alarm_rate
    report(name.name, content, reading | choices | curve_layout(options), out)
    say(f"The report is {out / 'index.html'}")


def _check_size(table: Table) -> None:
    n, d = table.data.shape
    if n < 3:
        raise TooFewRowsError(f"The table has {n} row(s). A report needs at least 3.")
    if n > MOST_ROWS or d > MOST_COLUMNS:
        raise TooCostlyError(
            f"The table has {n:,} rows of {d} columns, and a report takes up to {MOST_ROWS:,} "
            f"of {MOST_COLUMNS}. Keep fewer, or use 'depthlib outliers'."
        )
    if table.groups is not None and not 2 <= table.groups.nunique() <= MOST_GROUPS:
        error = TooCostlyError if table.groups.nunique() > MOST_GROUPS else ValueError
        raise error(
            f"The column {table.groups.name!r} has {table.groups.nunique()} value(s). "
            f"Give --group a column with 2 to {MOST_GROUPS}."
        )
