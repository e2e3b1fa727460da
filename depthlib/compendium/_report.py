"""The report of a results folder, as Markdown and as HTML, and its table of claims."""

from __future__ import annotations

from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from depthlib.compendium._tables import Rows, markdown_text, numeric_columns, write_csv

CLAIM_COLUMNS = ["source", "item", "claim", "published", "ours", "rule", "verdict"]
PAGES = ("README.md", "index.html")
REPORT_FILES = (*PAGES, "claims.csv")


@cache
def templates() -> jinja2.Environment:
    """Return the templates. Those of HTML escape every value unasked."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=jinja2.select_autoescape(["html.jinja"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"md": markdown_text, "numeric_columns": numeric_columns}
    return environment


def html_table(rows: Rows, caption: str) -> str:
    """Return a table for a notebook to show."""
    return templates().get_template("table.html.jinja").render(rows=rows, caption=caption)


def tally(entries: dict[str, Any]) -> str:
    """Count the verdicts of some notebooks, in a sentence."""
    claims = [claim for entry in entries.values() for claim in entry["claims"]]
    counts = Counter(claim["verdict"] for claim in claims)
    return (
        f"Of {len(claims)} claims: {counts['reproduced']} reproduced, "
        f"{counts['differs']} differing, {counts['not comparable']} not comparable."
    )


def claim_rows(entry: dict[str, Any], columns: list[str]) -> Rows:
    """Return these columns of one notebook's claims, below their header."""
    return [columns, *([claim[column] for column in columns] for claim in entry["claims"])]


def write_report(folder: Path, entries: dict[str, Any]) -> None:
    """Write the report of the notebooks that have these manifest entries."""
    rows = [row for entry in entries.values() for row in claim_rows(entry, CLAIM_COLUMNS)[1:]]
    write_csv(folder / "claims.csv", [CLAIM_COLUMNS, *rows])
    claims = {name: claim_rows(entry, CLAIM_COLUMNS[1:]) for name, entry in entries.items()}
    for page in PAGES:
        template = templates().get_template(f"{page}.jinja")
        text = template.render(entries=entries, claims=claims, tally=tally(entries))
        (folder / page).write_text(text, encoding="utf-8")
