"""The supplement: the results of a folder as one article, in PDF."""

from __future__ import annotations

import re
import shutil
import tempfile
import unicodedata
from pathlib import Path
from typing import Any

from depthlib._checks.words import listing
from depthlib.compendium._article import chapters_of
from depthlib.compendium._ledger import claims_of, count_verdicts
from depthlib.compendium._notebooks import bibliography, choose_notebooks
from depthlib.compendium._report import templates

SUPPLEMENT = "supplement.pdf"
# A key of references.bib begins with its first author, and as a rule with the year.
ENTRY = re.compile(r"@\w+\{(([a-z]+)(\d{4}|)\w*),\s*author *= \{(.*)\},")


def write_supplement(stage: Path, earlier: Path, entries: dict[str, Any]) -> str:
    """Write it into `stage`, and return a sentence on what was left out, if anything.

    The figures of the notebooks that were not run again are in `earlier`.
    """
    try:
        import mdit_py_plugins  # noqa: F401
        import typst
    except ImportError as error:
        return (
            f"{SUPPLEMENT} was left out, since {error.name} is missing. It comes with: "
            'pip install ".[supplement]"'
        )
    # The notebooks of an earlier release kept no prose.
    shown = {name: entry for name, entry in entries.items() if "passages" in entry}
    if not shown:
        return f"{SUPPLEMENT} was left out, since none of these notebooks has a part in it."
    missing = [each.name for each in choose_notebooks([]) if each.name not in shown]
    note = f"leaves out {listing(missing, 30)}, which this folder lacks." if missing else ""
    with tempfile.TemporaryDirectory(dir=stage.parent) as name:
        scratch = Path(name)
        for folder in earlier, stage:
            for figure in folder.glob("figures/*.pdf"):
                shutil.copyfile(figure, scratch / figure.name)
        shutil.copyfile(bibliography(), scratch / "references.bib")
        try:
            (scratch / "main.typ").write_text(_source(shown, note), encoding="utf-8")
            content = typst.compile(str(scratch / "main.typ"), ignore_system_fonts=True)
        except (typst.TypstError, ValueError) as error:  # The results are worth more.
            return f"{SUPPLEMENT} was left out, since it could not be set: {error}"
    (stage / SUPPLEMENT).write_bytes(content)
    return f"{SUPPLEMENT} {note}" if note else ""


def _source(entries: dict[str, Any], left_out: str) -> str:
    template = templates().get_template("supplement.typ.jinja")
    counts = count_verdicts(entries)
    text = template.render(
        chapters=chapters_of(entries),
        entries=entries,
        claims={name: claims_of(entry) for name, entry in entries.items()},
        counts={kind: row for kind, row in counts.items() if any(row.values())},
        shown_paths=_shown_paths,
        left_out=left_out,
    )
    return text + "".join(f"#cite(<{key}>, form: none)" for key in cited_in(text))


def _shown_paths(entry: dict[str, Any]) -> dict[str, Any]:
    """Return the items that a passage can name. Some parameters leave one out of a run."""
    items = (item for item in entry["items"] if item["kind"] == "figure" or item["rows"])
    return {f"{item['kind']}s/{item['name']}": item for item in items}


def cited_in(text: str) -> list[str]:
    """Return the keys of the references whose authors and year some text names."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    keys = []
    for key, first, year, authors in ENTRY.findall(bibliography().read_text(encoding="utf-8")):
        # A co-author follows a comma or an "and", and is not the first.
        pattern = rf"(?<!and )(?<![a-z], )\b{first}\b[^.()]{{0,70}}\(?[\d, ]*{year}"
        mentions = re.findall(pattern, plain, re.IGNORECASE)
        surnames = [
            re.sub(r"\\.|[{}]", "", each.split(",")[0]) for each in authors.split(" and ")
        ]
        if any(
            "others" in each or all(name in each for name in surnames[1:]) for each in mentions
        ):
            keys.append(key)
    return keys
