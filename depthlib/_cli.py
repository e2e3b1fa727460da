"""The `depthlib` command. Each subcommand imports what it needs, so that help is quick."""

from __future__ import annotations

import argparse
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from depthlib import __version__


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"depthlib: {message}. See '{self.prog} --help'.\n")


def _reproduce(options: argparse.Namespace) -> None:
    from depthlib.compendium._runner import reproduce

    out = options.out or Path("results/full" if options.profile == "full" else "results")
    try:
        reproduce(options.notebooks, options.profile, out, options.parameter, options.resume)
    except KeyboardInterrupt:
        print("depthlib: to go on from the finished work, add --resume.", file=sys.stderr)
        raise


def _add_reproduce(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=_reproduce)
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


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="depthlib", description="Statistical data depth.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"depthlib {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary, add_arguments in [
        ("reproduce", "run the notebooks, and write their results", _add_reproduce),
    ]:
        add_arguments(
            commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    options = _parser().parse_args(arguments)
    try:
        options.run(options)
    except KeyboardInterrupt:
        print("depthlib: interrupted.", file=sys.stderr)
        return 128 + signal.SIGINT
    except (ValueError, OSError) as error:
        print("depthlib:", *str(error).split(), file=sys.stderr)
        return 1
    return 0
