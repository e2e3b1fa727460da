"""Read a table that an earlier run timed, so that it can be judged without timing it again."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from depthlib.compendium._cases import STARTED_IN
from depthlib.compendium._files import CompendiumError, checksum
from depthlib.compendium._folder import read_manifest

RUN_FIELDS = (
    "date",
    "profile",
    "versions",
    "commit",
    "system",
    "cpu",
    "vector_path",
    "cluster",
)


def read_stored_table(
    folder: str | os.PathLike[str], notebook: str, name: str, parameters: Mapping[str, Any]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the table of a run with these parameters, and the facts of that run."""
    path, file = Path(os.environ.get(STARTED_IN, ""), folder), f"tables/{name}.csv"
    manifest, table = read_manifest(path), path / file
    entry = manifest["notebooks"].get(notebook)
    if entry is None or not table.is_file():
        raise CompendiumError(
            f"{folder} has no results of {notebook}. Give a folder that has its {file}."
        )
    if checksum(table) != manifest["files"].get(file):
        raise CompendiumError(f"{table} has changed since it was timed. Restore it.")
    stored = entry["parameters"]
    others = [f"{p} = {stored.get(p)}" for p in parameters if stored.get(p) != parameters[p]]
    if others:
        raise CompendiumError(
            f"The cells in {folder} were timed with {', '.join(others)}. Give the same values; "
            f"that run's profile was {entry['profile']}."
        )
    timed_in = entry.get("timed_in") or {key: entry[key] for key in RUN_FIELDS if key in entry}
    return pd.read_csv(table), timed_in
