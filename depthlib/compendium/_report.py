"""The report of a results folder, as Markdown and as HTML, and its table of claims."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from depthlib.compendium._ledger import CLAIM_COLUMNS, claims_of, count_verdicts, reproductions
from depthlib.compendium._tables import Rows, markdown_text, numeric_columns, write_csv

SHOWN_COLUMNS = ["item", "claim", "kind", "published", "ours", "rule", "verdict"]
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


def write_report(folder: Path, entries: dict[str, Any]) -> None:
    """Write the report of the notebooks that have these manifest entries."""
    claims = {
        name: [
            claim | {"anchor": f"{name}-claim-{number}"}
            for number, claim in enumerate(claims_of(entry), 1)
        ]
        for name, entry in entries.items()
    }
    every = [claim for some in claims.values() for claim in some]
    rows = [[claim[column] for column in CLAIM_COLUMNS] for claim in every]
    write_csv(folder / "claims.csv", [CLAIM_COLUMNS, *rows])
    reproduced = reproductions(entries)
    groups = {
        "Reproductions": reproduced,
        "Our own experiments": {n: e for n, e in entries.items() if n not in reproduced},
    }
    context = {
        "groups": {title: group for title, group in groups.items() if group},
        "claims": claims,
        "columns": SHOWN_COLUMNS,
        "counts": {k: row for k, row in count_verdicts(entries).items() if any(row.values())},
        "differing": [
            c for name in reproduced for c in claims[name] if c["verdict"] == "differs"
        ],
    }
    for page in PAGES:
        text = templates().get_template(f"{page}.jinja").render(context)
        (folder / page).write_text(text, encoding="utf-8")
