"""`depthlib depth`."""

from __future__ import annotations

import argparse
import io
import sys
from functools import partial

import numpy as np

from depthlib._cli.common import (
    add_file,
    add_scheduler,
    add_seed,
    file_content,
    reader_options,
    say,
)
from depthlib._core.columns import Matrix
from depthlib._depths import DEPTHS, compute_depth, exact_is_quick
from depthlib.reader._table import read_table

SUMMARY = "print a table as CSV, with the depth of each row"
BATCHES_PER_THREAD = 8  # of a cluster; so a lost worker costs little, and none waits long


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_file(parser)
    parser.add_argument(
        "--method",
        choices=DEPTHS,
        default="halfspace",
        metavar="DEPTH",
        help=f"one of {', '.join(DEPTHS)}; by default the first",
    )
    add_seed(parser)
    add_scheduler(parser, "batches of rows")


def run(options: argparse.Namespace) -> None:
    """Do the command."""
    from depthlib.compendium._tables import csv_text

    table = read_table(io.BytesIO(file_content(options)), **reader_options(options))
    for note in table.notes:
        say(note)
    if options.method == "halfspace" and not exact_is_quick(*table.data.shape):
        say("The exact depth may take long here. --method approximate-halfspace is quick.")
    try:
        if options.scheduler is None:
            depths = compute_depth(
                options.method,
                table.data,
                None,
                random_state=options.seed,
                progress=sys.stderr.isatty(),
            )
        else:
            depths = _on_cluster(table.data.to_numpy(), options)
    except ValueError as error:
        cure = " Here, try --method approximate-halfspace." * ("halfspace_bounds" in str(error))
        raise ValueError(f"{error}{cure}") from None

    header, name = list(table.cells.columns), "depth"
    while name in header:
        name = f"{options.method}_{name}"
    if name != "depth":
        say(f"The table has a column 'depth', so the new one is {name!r}.")
    cells = table.cells.itertuples(index=False, name=None)
    rows = [[*row, repr(depth)] for row, depth in zip(cells, depths.tolist(), strict=True)]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(csv_text([[*header, name], *rows]))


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
