"""The prose of a run, by source. The report and the supplement both take it from the notebooks.

A markdown cell belongs to the article if its metadata has the key "article". That lists the
figures and tables which follow it, as in "figures/bagplots". The findings are the conclusion
that the notebook computed.
"""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from depthlib.compendium._ledger import OWN_EXPERIMENT

DEVIATIONS = "## Deviations from the paper"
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


def passages_of(notebook: Path) -> dict[str, Any]:
    """Return the fields of a manifest's entry that hold a notebook's prose."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    fields: dict[str, Any] = {}
    for cell in cells:
        text = "".join(cell["source"])
        if "article" in cell["metadata"]:
            passage = {"text": text, "shows": cell["metadata"]["article"]}
            fields.setdefault("passages", []).append(passage)
        if cell["cell_type"] == "markdown" and text.startswith(DEVIATIONS):
            fields["deviations"] = text.removeprefix(DEVIATIONS).split("\n## ")[0].strip()
    return fields


@dataclass(frozen=True)
class Chapter:
    """The notebooks of one source, or our own, by their entries in the manifest."""

    source: str
    entries: dict[str, Any]

    @property
    def is_own(self) -> bool:
        """Whether it reproduces nothing."""
        return self.source == OWN_EXPERIMENT

    @property
    def title(self) -> str:
        """Its heading."""
        return "Our own methods" if self.is_own else self.source

    @property
    def line(self) -> str:
        """The end of a sentence that begins with the title."""
        if self.is_own:
            return "reproduce no source, and are not counted as claims."
        return SOURCES.get(self.source, ("", []))[0]

    @property
    def page(self) -> str:
        """The path of its page in the results folder."""
        return page_of(self.source)

    @property
    def figure(self) -> dict[str, Any] | None:
        """The figure that stands for it, if the run has one."""
        items = (item for entry in self.entries.values() for item in entry["items"])
        drawn = {item["name"]: item for item in items if item["kind"] == "figure"}
        wanted = SOURCES.get(self.source, ("", []))[1]
        return next((drawn[name] for name in wanted if name in drawn), None)


def page_of(source: str) -> str:
    """Return the path of a source's page."""
    return f"sources/{'_'.join(re.findall('[a-z0-9]+', source.lower()))}.md"


def chapters_of(entries: dict[str, Any]) -> list[Chapter]:
    """Sort the notebooks by source, with our own last."""
    sources = dict.fromkeys(entry["source"] for entry in entries.values())
    return [
        Chapter(source, {name: e for name, e in entries.items() if e["source"] == source})
        for source in sorted(sources, key=lambda source: source == OWN_EXPERIMENT)
    ]
