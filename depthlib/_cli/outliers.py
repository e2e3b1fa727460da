"""`depthlib outliers`."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from depthlib._checks.words import count_of, sentences
from depthlib._cli.common import (
    add_curves,
    add_file,
    add_judging,
    add_seed,
    file_content,
    has_curves,
    say,
    table_of,
)
from depthlib._cli.output import print_with
from depthlib.reader._table import Table

if TYPE_CHECKING:
    from depthlib._report.outliers import Findings

SUMMARY = "print a table as CSV, and say which rows are outliers and why"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_file(parser)
    parser.add_argument("--group", metavar="COLUMN", help="judge each row within its group")
    add_judging(parser)
    add_curves(parser)
    add_seed(parser)


def run(options: argparse.Namespace) -> None:
    """Do the command."""
    from depthlib._report.cautions import caution
    from depthlib._report.clusters import on_clusters
    from depthlib._report.logs import logged_columns, on_logarithms
    from depthlib._report.outliers import Judging, explain_by_group, explain_outliers

    table = table_of(file_content(options), options, group=options.group, allow_nan=True)
    data, log = table.data, logged_columns(table, options.log)
    judging = Judging(
        options.centers, options.false_alarm_rate, log, has_curves(options), options.seed
    )
    for note in [*table.notes, *on_logarithms(data, log)]:
        say(note)
    if table.groups is None:
        found = explain_outliers(data, judging)
    else:
        found = explain_by_group(data, table.groups, judging)
    say(sentences(_on_count(table, found), caution(data, found, judging)))
    if clusters := on_clusters(data, found, table.groups):
        say(clusters)
    columns: dict[str, Iterable[str]] = {
        "outlier_score": ("" if math.isnan(x) else repr(x) for x in found.score.tolist()),
        "outlier": ["yes" if flag else "no" for flag in found.is_outlier.tolist()],
        "reason": found.reasons,
    }
    if judging.lists_clusters(found):
        columns["cluster"] = [str(code) if code >= 0 else "" for code in found.cluster.tolist()]
    print_with(table, columns, "depthlib")


def _on_count(table: Table, found: Findings) -> str:
    from depthlib._report.outliers import on_small_groups

    where = "" if table.groups is None else " within their groups"
    text = (
        f"{found.is_outlier.sum():,} of {len(table.data):,} rows have a score above "
        f"{found.cutoff:.3g}{where}."
    )
    if unjudged := int((found.cluster < 0).sum()):
        text += f" {count_of(unjudged, 'row')} could not be judged."
    if table.groups is None:
        return text
    return sentences(text, on_small_groups(table.groups, found))
