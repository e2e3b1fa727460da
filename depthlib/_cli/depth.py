"""`depthlib depth`."""

from __future__ import annotations

import argparse
import math
import sys
from functools import partial

import numpy as np

from depthlib._cli.common import (
    add_curves,
    add_file,
    add_scheduler,
    add_seed,
    file_content,
    has_curves,
    say,
    table_of,
)
from depthlib._cli.output import print_with
from depthlib._core.columns import Matrix
from depthlib._core.errors import TooCostlyError
from depthlib._report.ranking import tied_share
from depthlib.fitted import _auto
from depthlib.fitted._depth import Depth, needs_holding_out, ranking_depths
from depthlib.fitted._table import CURVE_DEPTHS, DEPTHS, POINT_DEPTHS

SUMMARY = "print a table as CSV, with the depth of each row"
# Among fewer rows than this, most tie by any depth, so ties get no note.
FEWEST_FOR_NOTE = 6
# Each thread of a cluster gets this many batches. So a lost worker costs little, and none
# waits.
BATCHES_PER_THREAD = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_file(parser)
    parser.add_argument(
        "--method",
        choices=list(DEPTHS),
        metavar="DEPTH",
        help=f"one of {', '.join(POINT_DEPTHS)}; by default the first. With --curves, "
        f"its mean over time, or one of {', '.join(CURVE_DEPTHS)}; by default the first",
    )
    add_curves(parser)
    add_seed(parser)
    add_scheduler(parser, "batches of rows")


def run(options: argparse.Namespace) -> None:
    """Do the command."""
    _check_method(options)
    table = table_of(
        file_content(options), options, allow_nan=options.method == "modified-band"
    )
    for note in table.notes:
        say(note)
    values = table.data.to_numpy()
    is_exact_halfspace = options.method == "halfspace"
    if (
        is_exact_halfspace
        and not has_curves(options)
        and not _auto.exact_is_quick(*values.shape)
    ):
        say("The exact depth may take long here. --method refined-projection is quick.")
    try:
        if needs_holding_out(_depth(options)):
            say("Each row is scored without itself, since it would be its own neighbour.")
        if options.scheduler is None or needs_holding_out(_depth(options)):
            depths = ranking_depths(_depth(options), table.data)
        else:
            depths = _on_cluster(values, options)
    except TooCostlyError as error:
        if is_exact_halfspace:
            raise TooCostlyError(f"{error} Here, try --method approximate-halfspace.") from None
        raise

    if len(depths) >= FEWEST_FOR_NOTE and (tied := tied_share(values, depths)) > 0.5:
        say(
            f"{tied:.0%} of the rows tie at one depth, so it does not rank them. Try --method "
            f"{_better_method(options)}."
        )
    print_with(
        table,
        {"depth": ["" if math.isnan(x) else repr(x) for x in depths.tolist()]},
        options.method,
    )


def _check_method(options: argparse.Namespace) -> None:
    """Choose the default, and refuse a method that does not go with the other flags."""
    options.method = options.method or (
        _auto.for_curves() if has_curves(options) else "halfspace"
    )
    if options.method in CURVE_DEPTHS and not has_curves(options):
        raise ValueError(f"The {options.method} depth is for curves. Add --curves.")
    if has_curves(options) and options.scheduler is not None:
        raise ValueError("Curves need no cluster. Leave out --scheduler.")


def _better_method(options: argparse.Namespace) -> str:
    if has_curves(options):
        first, second = "modified-band", "extremal"
    else:
        first, second = "refined-projection", "spatial"
    return second if options.method == first else first


def _depth(options: argparse.Namespace) -> Depth:
    """Return the depth that the flags ask for."""
    shared = {"random_state": options.seed, "progress": sys.stderr.isatty()}
    if has_curves(options) and options.method not in CURVE_DEPTHS:
        return Depth("integrated", depth=options.method, **shared)
    if options.method == "modified-band":
        return Depth(options.method, allow_nan=True, **shared)
    return Depth(options.method, **shared)


def _on_cluster(data: Matrix, options: argparse.Namespace) -> Matrix:
    from joblib import Parallel, delayed, effective_n_jobs

    from depthlib._cluster import on_cluster

    depth = Depth(_depth(options), n_threads=1, progress=False)
    with on_cluster(options.scheduler):
        count = min(BATCHES_PER_THREAD * effective_n_jobs(-1), len(data))
        # Within `partial` the data travels with each task, so no dead worker takes it along.
        calls = [partial(depth, data, rows) for rows in np.array_split(data, count)]
        return np.concatenate(Parallel(-1, batch_size=1)(delayed(call)() for call in calls))
