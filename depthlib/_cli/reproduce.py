"""`depthlib reproduce`."""

from __future__ import annotations

import argparse
from pathlib import Path

from depthlib._cli.common import add_scheduler, say

SUMMARY = "run the notebooks, and write their results"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("notebooks", nargs="*", metavar="NOTEBOOK", help="by default all")
    parser.add_argument(
        "--profile",
        choices=("quick", "standard", "full"),
        default="standard",
        help="quick: small sizes, for tests; standard (the default): the papers' sizes, "
        "with slow timing cells cut; full: an hour for each timing cell",
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="by default results, or results/full"
    )
    parser.add_argument(
        "--resume", action="store_true", help="go on from the finished work of the same command"
    )
    parser.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter in every chosen notebook that has it",
    )
    add_scheduler(parser, "the simulation runs and timing cells")


def run(options: argparse.Namespace) -> None:
    """Do the command."""
    from depthlib.compendium._runner import reproduce

    out = options.out or Path("results/full" if options.profile == "full" else "results")
    try:
        reproduce(
            options.notebooks,
            options.profile,
            out,
            options.parameter,
            resume=options.resume,
            scheduler=options.scheduler,
        )
    except KeyboardInterrupt:
        say("to go on from the finished work, add --resume.")
        raise
