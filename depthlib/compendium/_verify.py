"""Check a results folder against its manifest, and compare two runs."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from depthlib.compendium._files import CompendiumError, checksum
from depthlib.compendium._folder import MANIFEST, read_manifest

# A difference is negligible below this share of the tolerance, times the column's largest
# value.
NEGLIGIBLE = 1e-6


def check_files(folder: Path) -> tuple[int, list[str]]:
    """Return the number of files in a folder's manifest, and a line for each that is off."""
    if (folder / ".work" / "ready").exists():
        raise CompendiumError(
            f"A run was stopped as it replaced the results in {folder}. Run it again."
        )
    if not (folder / MANIFEST).is_file():
        raise CompendiumError(
            f"{folder} has no {MANIFEST}. Give a folder that reproduce or report wrote."
        )
    files = read_manifest(folder)["files"]
    faults = [
        f"{folder / name}: {'changed' if (folder / name).exists() else 'missing'}"
        for name, expected in files.items()
        if not (folder / name).is_file() or checksum(folder / name) != expected
    ]
    return len(files), faults


def compare(first: Path, second: Path, tolerance: float) -> tuple[str, list[str]]:
    """Return in words what two runs share, and a line for each difference in it."""
    ours, theirs = (read_manifest(folder)["notebooks"] for folder in (first, second))
    shared = [name for name in ours if name in theirs]
    faults, tables, verdicts, unmatched = [], 0, 0, 0
    for name in shared:
        found = []
        names = [_untimed_tables(entry) for entry in (ours[name], theirs[name])]
        timed = {
            _label(c) for e in (ours[name], theirs[name]) for c in e["claims"] if c["timed"]
        }
        a, b = (_verdicts(entry, timed) for entry in (ours[name], theirs[name]))
        if _release(ours[name]) != _release(theirs[name]):  # a release may add results
            unmatched += len(names[0] ^ names[1]) + len(a.keys() ^ b.keys())
            names = [names[0] & names[1]] * 2
            a, b = {c: a[c] for c in a if c in b}, {c: b[c] for c in b if c in a}
        found += [
            f"{name}: only one run has the table {t}" for t in sorted(names[0] ^ names[1])
        ]
        for table in sorted(names[0] & names[1]):
            paths = (folder / "tables" / f"{table}.csv" for folder in (first, second))
            found += [
                f"{table}.csv: {fault}" for fault in _table_faults(*paths, tolerance=tolerance)
            ]
        found += [
            f"{name}: {claim}: {a.get(claim, 'absent')}, against {b.get(claim, 'absent')}"
            for claim in a | b
            if a.get(claim) != b.get(claim)
        ]
        tables, verdicts = tables + len(names[0] | names[1]), verdicts + len(a | b)
        settings = ours[name]["parameters"], theirs[name]["parameters"]
        if other := [
            key for key, value in settings[0].items() if settings[1].get(key, value) != value
        ]:
            found = [f"{fault} (they differ in {', '.join(other)})" for fault in found]
        faults += found
    if not tables + verdicts:
        raise CompendiumError(
            f"{first} and {second} share no result but timings. Run the same notebooks in both."
        )
    alone = ", ".join(sorted(ours.keys() ^ theirs.keys()))
    words = f"{tables} tables and {verdicts} verdicts of {len(shared)} notebook(s)"
    if unmatched:
        words += f"; {unmatched} more are of one release only"
    if alone:
        words += f"; only one has {alone}"
    return words, faults


def _release(entry: dict[str, Any]) -> tuple[str, bool]:
    """Return what tells two releases' notebooks apart: claims have a kind since 0.2."""
    return entry["versions"]["depthlib"], any("kind" in claim for claim in entry["claims"])


def _untimed_tables(entry: dict[str, Any]) -> set[str]:
    return {item["name"] for item in entry["items"] if item.get("timed") is False}


def _label(claim: dict[str, Any]) -> str:
    return f"{claim['item']}, {claim['claim']}"


def _verdicts(entry: dict[str, Any], left_out: set[str]) -> dict[str, str]:
    return {_label(c): c["verdict"] for c in entry["claims"] if _label(c) not in left_out}


def _table_faults(*paths: Path, tolerance: float) -> Iterator[str]:
    tables = []
    for path in paths:
        with path.open(encoding="utf-8", newline="") as file:
            tables.append(list(csv.reader(file)))
    ours, theirs = tables
    if len(ours) != len(theirs) or ours[0] != theirs[0]:
        yield f"{len(ours) - 1} rows of {ours[0]}, against {len(theirs) - 1} of {theirs[0]}"
        return
    unequal = []
    for c, name in enumerate(ours[0]):
        pairs = [(a[c], b[c]) for a, b in zip(ours[1:], theirs[1:], strict=True)]
        sizes = [abs(value) for a, _ in pairs if math.isfinite(value := _value(a))]
        floor = NEGLIGIBLE * tolerance * max(sizes, default=0)
        unequal += [
            f"row {row}, column {name!r}: {a!r} against {b!r}"
            for row, (a, b) in enumerate(pairs, 1)
            if a != b
            and not math.isclose(_value(a), _value(b), rel_tol=tolerance, abs_tol=floor)
        ]
    if unequal:
        yield f"{len(unequal)} cell(s) differ, first in {unequal[0]}"


def _value(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
