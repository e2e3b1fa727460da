"""`depthlib depth`."""

from __future__ import annotations

import argparse
import math
import sys
from functools import partial

import numpy as np

from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import TooCostlyError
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
from depthlib._report.ranking import tied_share
from depthlib.fitted import _auto
from depthlib.fitted._depth import Depth, method_of, ranking_depths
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
    depth = _depth(options)
    method = method_of(depth)
    table = table_of(file_content(options), options, allow_nan=method.takes_gaps)
    for note in table.notes:
        say(note)
    values = table.data.to_numpy()
    if method.is_known_to_be_slow(*values.shape):
        say("The exact depth may take long here. --method refined-projection is quick.")
    if method.is_one_at_rows:
        say("Each row is scored without itself, since it would be its own neighbour.")
    try:
        if options.scheduler is None or method.is_one_at_rows:
            depths = ranking_depths(depth, table.data)
        else:
            depths = _on_cluster(depth, values, options.scheduler)
    except TooCostlyError as error:
        if method.stand_in is None:
            raise
        raise TooCostlyError(f"{error} Here, try --method {method.stand_in}.") from None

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
    if DEPTHS[options.method].method.for_curves and not has_curves(options):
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
    method = DEPTHS[options.method].method
    if has_curves(options) and not method.for_curves:
        return Depth("integrated", depth=options.method, **shared)
    if method.takes_gaps:
        return Depth(options.method, allow_nan=True, **shared)
    return Depth(options.method, **shared)


def _on_cluster(depth: Depth, data: Matrix, scheduler: str) -> Matrix:
    from joblib import Parallel, delayed, effective_n_jobs

    from depthlib._cluster import on_cluster

    depth = Depth(depth, n_threads=1, progress=False)
    with on_cluster(scheduler):
        count = min(BATCHES_PER_THREAD * effective_n_jobs(-1), len(data))
        # Within `partial` the data travels with each task, so no dead worker takes it along.
        calls = [partial(depth, data, rows) for rows in np.array_split(data, count)]
        return np.concatenate(Parallel(-1, batch_size=1)(delayed(call)() for call in calls))
