"""`depthlib depth`."""

from __future__ import annotations

import argparse
import io
import sys
from functools import partial
from typing import Any

import numpy as np

from depthlib._cli.common import (
    add_curves,
    add_file,
    add_scheduler,
    add_seed,
    file_content,
    reader_options,
    say,
)
from depthlib._cli.output import print_with
from depthlib._core.columns import Matrix
from depthlib._depths import DEPTHS, compute_depth, exact_is_quick
from depthlib._report.ranking import tied_share
from depthlib.reader._table import read_table

SUMMARY = "print a table as CSV, with the depth of each row"
CURVE_METHODS = ("modified-band", "band", "extremal")
FEWEST_FOR_NOTE = 6  # rows; of fewer, most tie by any depth
BATCHES_PER_THREAD = 8  # of a cluster; so a lost worker costs little, and none waits long


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_file(parser)
    parser.add_argument(
        "--method",
        choices=[*DEPTHS, *CURVE_METHODS],
        metavar="DEPTH",
        help=f"one of {', '.join(DEPTHS)}; by default the first. With --curves, "
        f"its mean over time, or one of {', '.join(CURVE_METHODS)}; by default the first",
    )
    add_curves(parser)
    add_seed(parser)
    add_scheduler(parser, "batches of rows")


def run(options: argparse.Namespace) -> None:
    """Do the command."""
    _check_method(options)
    table = read_table(io.BytesIO(file_content(options)), **reader_options(options))
    for note in table.notes:
        say(note)
    values = table.data.to_numpy()
    if options.method == "halfspace" and not (options.curves or exact_is_quick(*values.shape)):
        say("The exact depth may take long here. --method refined-projection is quick.")
    try:
        if options.curves:
            depths = _of_curves(table.data, options.method)
        elif options.scheduler is None:
            depths = compute_depth(
                options.method,
                table.data,
                None,
                random_state=options.seed,
                progress=sys.stderr.isatty(),
            )
        else:
            depths = _on_cluster(values, options)
    except ValueError as error:
        cure = " Here, try --method approximate-halfspace." * ("halfspace_bounds" in str(error))
        raise ValueError(f"{error}{cure}") from None

    if len(depths) >= FEWEST_FOR_NOTE and (tied := tied_share(values, depths)) > 0.5:
        say(
            f"{tied:.0%} of the rows tie at one depth, so it does not rank them. Try --method "
            f"{_better_method(options)}."
        )
    print_with(table, {"depth": [*map(repr, depths.tolist())]}, options.method)


def _check_method(options: argparse.Namespace) -> None:
    """Choose the default, and refuse a method that does not go with the other flags."""
    options.method = options.method or ("modified-band" if options.curves else "halfspace")
    if options.method in CURVE_METHODS and not options.curves:
        raise ValueError(f"The {options.method} depth is for curves. Add --curves.")
    if options.curves and options.scheduler is not None:
        raise ValueError("Curves need no cluster. Leave out --scheduler.")


def _better_method(options: argparse.Namespace) -> str:
    first, second = (
        ("modified-band", "extremal") if options.curves else ("refined-projection", "spatial")
    )
    return second if options.method == first else first


def _of_curves(curves: Any, method: str) -> Matrix:
    from depthlib import functional

    if method in CURVE_METHODS:
        return getattr(functional, f"{method.replace('-', '_')}_depth")(curves)
    return functional.integrated_depth(curves, depth=method)


def _on_cluster(data: Matrix, options: argparse.Namespace) -> Matrix:
    from joblib import Parallel, delayed, effective_n_jobs

    from depthlib._cluster import on_cluster

    # Within `partial` the data travels with each task, so no dead worker takes it along.
    depth = partial(compute_depth, options.method, data, random_state=options.seed)
    with on_cluster(options.scheduler):
        count = min(BATCHES_PER_THREAD * effective_n_jobs(-1), len(data))
        calls = [
            partial(depth, rows, n_threads=1, progress=False)
            for rows in np.array_split(data, count)
        ]
        return np.concatenate(Parallel(-1, batch_size=1)(delayed(call)() for call in calls))
