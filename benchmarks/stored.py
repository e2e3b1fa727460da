"""Write the tables of the docs from the stored run, and the README's counts from results/.

A page marks a table's place with `<!-- table: NAME -->` and `<!-- end -->`.
"""

import json
import re
from pathlib import Path

from depthlib.compendium._ledger import count_verdicts

ROOT = Path(__file__).parents[1]
RUN = ROOT / "benchmarks/run.json"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PLACE = re.compile(r"(<!-- table: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
HEADLINES = [  # the computation, its peer, its benchmark, and how its workloads begin
    (
        "exact halfspace depth, geometric mean of nine workloads",
        "ddalpha",
        "halfspace.auto",
        "geo",
    ),
    ("the least of the nine", "ddalpha", "halfspace.auto", None),
    ("zonoid depth", "ddalpha", "zonoid.speed", ""),
    ("spatial depth", "ddalpha", "wide.speed", "spatial"),
    ("simplicial depth in three dimensions", "ddalpha", "wide.speed", "simplicial"),
    ("Tukey regions in three to five dimensions", "TukeyRegion", "peers.regions", ""),
    ("global envelope test of curves", "GET", "curves.envelopes", ""),
    ("refined projection depth", "data-depth", "refined.speed", "projection"),
    ("band depth of curves", "fdars", "curves.speed", "band"),
]

Table = list[dict[str, str]]


def markdown(rows: Table) -> list[str]:
    """Return the lines of a table."""
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return [f"| {' | '.join(line)} |" for line in lines]


def headlines(tables: dict[str, Table]) -> Table:
    """Return the range of the ratios for each headline, or with None the least of all."""
    rows = []
    for name, peer, benchmark, beginning in HEADLINES:
        ratios = sorted(
            float(row["ratio"].replace(",", ""))
            for row in tables[benchmark]
            if row["workload"].startswith(beginning or "")
        )
        ends = ratios[:1] if beginning is None else [ratios[0], ratios[-1]]
        span = " to ".join(dict.fromkeys(f"{ratio:,.0f}" for ratio in ends))
        rows.append({"computation": name, "peer": peer, "times faster": span})
    return rows


def claims() -> Table:
    """Return the verdicts of each kind in results/."""
    manifest = json.loads((ROOT / "results/manifest.json").read_text(encoding="utf-8"))
    return [
        {"kind of claim": f"{kind}s", **{name: str(count) for name, count in counts.items()}}
        for kind, counts in count_verdicts(manifest["notebooks"]).items()
    ]


def filled(page: str) -> str:
    """Return a page with every marked table written anew."""
    tables = json.loads(RUN.read_text(encoding="utf-8"))["tables"]
    tables |= {"headlines": headlines(tables), "claims": claims()}
    return PLACE.sub(
        lambda place: "\n".join([place[1], *markdown(tables[place[2]]), "", place[3]]), page
    )


def write_pages() -> None:
    """Bring the pages up to date."""
    for page in PAGES:
        page.write_text(filled(page.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    write_pages()
