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
# Each source has a line, and is shown by the first of these figures that the run has.
SOURCES = {
    "Dyckerhoff and Mozharovskyi (2016)": (
        "give three algorithms that compute the halfspace depth exactly, in any dimension.",
        ["halfspace_definition", "halfspace_growth"],
    ),
    "Dyckerhoff, Koshevoy and Mosler (1996)": (
        "define the zonoid depth, and compute it by decomposing a linear program.",
        ["zonoid_figure_1", "zonoid_bounds"],
    ),
    "Elmore (2005)": (
        "counts the random ellipses that cover a point, which gives an affine invariant depth "
        "that is cheap in many dimensions.",
        ["elliptical_shapes", "kangaroo_profiles", "sleeping_dog_medians"],
    ),
    "Segaert, mrfDepth 1.0.17": (
        "documents the bagdistance, which finds the outliers of skewed data.",
        ["bagplots"],
    ),
    "Mozharovskyi (2016)": (
        "finds the Tukey depth by linear programs, and applies it to principal components and "
        "to classification.",
        ["cones_figure_1", "robust_pca_figure_4", "dd_plot"],
    ),
}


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


def _overview(entries: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a line and a picture for each source that has a notebook among the entries."""
    overview = []
    for source, (line, figures) in SOURCES.items():
        own = {name: entry for name, entry in entries.items() if entry["source"] == source}
        items = (item for entry in own.values() for item in entry["items"])
        drawn = {item["name"]: item for item in items if item["kind"] == "figure"}
        if own:
            figure = next((drawn[name] for name in figures if name in drawn), None)
            overview.append({"source": source, "line": line, "figure": figure, "entries": own})
    return overview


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
        "overview": _overview(entries),
        "has_whole_tables": any(
            "timed_in" in item for e in entries.values() for item in e["items"]
        ),
        "columns": SHOWN_COLUMNS,
        "counts": {k: row for k, row in count_verdicts(entries).items() if any(row.values())},
        "differing": [
            c for name in reproduced for c in claims[name] if c["verdict"] == "differs"
        ],
    }
    for page in PAGES:
        text = templates().get_template(f"{page}.jinja").render(context)
        (folder / page).write_text(text, encoding="utf-8")
