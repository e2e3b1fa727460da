"""The whole halfspace tables and the timings of a `full` run, for the folder that holds it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from depthlib.compendium._files import CompendiumError
from depthlib.compendium._folder import read_manifest

FOLDER = "full"
NOTEBOOK = "halfspace_times"
TABLES = ("halfspace_table_1", "halfspace_table_2")


def with_whole_tables(entries: dict[str, Any], out: Path) -> dict[str, Any]:
    """Return the entries with each table replaced by that of `out/full`, if it has more cells.

    Such an item has the run that timed it as `timed_in`.
    """
    full = _full_entry(out)
    if full is None or NOTEBOOK not in entries:
        return entries
    whole = {item["name"]: item for item in full["items"] if item["name"] in TABLES}

    def fuller(item: dict[str, Any]) -> dict[str, Any]:
        other = whole.get(item["name"])
        if other is None or _timed_cells(other) <= _timed_cells(item):
            return item
        return other | {"timed_in": full.get("timed_in", full)}

    items = [fuller(item) for item in entries[NOTEBOOK]["items"]]
    return entries | {NOTEBOOK: entries[NOTEBOOK] | {"items": items}}


def with_timings(name: str, entry: dict[str, Any], out: Path) -> dict[str, Any]:
    """Add to a notebook's claims those that the stored seconds of `out/full` have settled."""
    full = _full_entry(out)
    if name != NOTEBOOK or full is None or "timed_in" in entry:
        return entry
    return entry | {"claims": entry["claims"] + [c for c in full["claims"] if c["timed"]]}


def _full_entry(out: Path) -> dict[str, Any] | None:
    try:
        return read_manifest(out / FOLDER)["notebooks"].get(NOTEBOOK)
    except CompendiumError:  # It is the user's own folder, or that of a later release.
        return None


def _timed_cells(table: dict[str, Any]) -> int:
    """Count the cells that begin with a time. The first two columns name the row."""
    return sum(cell[:1].isdigit() for row in table["rows"][1:] for cell in row[2:])
