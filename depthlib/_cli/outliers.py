"""`depthlib outliers`."""

from __future__ import annotations

import argparse
import io

from depthlib._cli.common import (
    add_curves,
    add_file,
    add_seed,
    file_content,
    reader_options,
    say,
)
from depthlib._cli.output import print_with
from depthlib.reader._table import read_table

SUMMARY = "print a table as CSV, and say which rows are outliers and why"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_file(parser)
    add_curves(parser)
    add_seed(parser)


def run(options: argparse.Namespace) -> None:
    """Do the command."""
    from depthlib._report.outliers import caution, explain_outliers

    table = read_table(io.BytesIO(file_content(options)), **reader_options(options))
    for note in table.notes:
        say(note)
    found = explain_outliers(table.data, options.seed, options.curves)
    say(
        f"{found.is_outlier.sum():,} of {len(table.data):,} rows have a score above "
        f"{found.cutoff:.3g}. {caution(table.data, found)}"
    )
    columns = {
        "outlier_score": [*map(repr, found.score.tolist())],
        "outlier": ["yes" if flag else "no" for flag in found.is_outlier],
        "reason": found.reasons,
    }
    print_with(table, {**columns}, "depthlib")
