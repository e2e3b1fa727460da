"""Run the benchmarks, and print each one's table as Markdown."""

import argparse
import math
import os
import shutil
import sys
from collections.abc import Iterable
from importlib import import_module

# Before NumPy loads: its idle threads would take a core from ours.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

MODULES = [
    "halfspace",
    "users",
    "tables",
    "zonoid",
    "elliptical",
    "wide",
    "refined",
    "more_depths",
    "bag",
    "outliers",
    "curves",
    "learn",
    "migrating",
]


def show(cell: object) -> str:
    """Give a number three significant digits."""
    if not isinstance(cell, float) or not math.isfinite(cell):
        return str(cell)
    return f"{float(f'{cell:.3g}'):,.10g}"


def print_table(rows: Iterable[dict[str, object]]) -> None:
    """Print rows as they are measured."""
    for number, row in enumerate(rows):
        if number == 0:
            print("|", " | ".join(row), "|\n" + "| --- " * len(row) + "|")
        print("|", " | ".join(map(show, row.values())), "|", flush=True)


def main() -> None:
    """Run the named benchmarks, or all."""
    from depthlib._core.worker import vector_path
    from depthlib.compendium._provenance import cpu_name

    known = {
        f"{module}.{benchmark.__name__}": benchmark
        for module in MODULES
        for benchmark in import_module(f"benchmarks.{module}").BENCHMARKS
    }
    parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"beginnings of {', '.join(known)}")
    beginnings = tuple(parser.parse_args().names or [""])
    chosen = {name: run for name, run in known.items() if name.startswith(beginnings)}
    if not chosen:
        parser.error(f"choose from {', '.join(known)}")
    if not shutil.which("Rscript"):
        sys.exit("The benchmarks need R and ddalpha. On Debian: apt install r-cran-ddalpha")
    print(f"{cpu_name()}, vector path {vector_path()}")
    for name, benchmark in chosen.items():
        print(f"\n{name}: {benchmark.__doc__}\n")
        print_table(benchmark())


main()
