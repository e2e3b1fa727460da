"""The ledger: the claims of a manifest's notebooks, counted by kind and verdict."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

CLAIM_COLUMNS = [
    *("source", "item", "claim", "published", "ours", "rule", "verdict"),
    *("kind", "explanation"),
]
KINDS = ("published result", "theorem check", "operation count", "timing")
VERDICTS = ("reproduced", "differs", "not comparable")
# A notebook that reproduces nothing gives this as its source.
OWN_EXPERIMENT = "Our own experiment"
THEOREM_WORDS = ("proven", "always", "by definition", "equal", "not monotone")


def claims_of(entry: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return a notebook's claims. Those of depthlib 0.1 have no kind, so it is inferred."""

    def kind(claim: Mapping[str, Any]) -> str:
        if claim["timed"]:
            return "timing"
        proven = claim["published"] in THEOREM_WORDS or claim["item"].startswith("Property")
        return "theorem check" if proven else "published result"

    return [{"kind": kind(claim), "explanation": "", **claim} for claim in entry["claims"]]


def reproductions(entries: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out our own experiments."""
    return {name: e for name, e in entries.items() if e["source"] != OWN_EXPERIMENT}


def count_verdicts(entries: Mapping[str, Any]) -> dict[str, dict[str, int]]:
    """Return ``counts[kind][verdict]`` for the reproductions in a manifest's "notebooks"."""
    counts = {kind: dict.fromkeys(VERDICTS, 0) for kind in KINDS}
    for entry in reproductions(entries).values():
        for claim in claims_of(entry):
            counts[claim["kind"]][claim["verdict"]] += 1
    return counts


def tally(entries: Mapping[str, Any]) -> str:
    """Count the verdicts, in a sentence for each kind that occurs."""
    sentences = [
        f"{kind.capitalize()}s: {counts['reproduced']} reproduced, "
        f"{counts['differs']} differing, {counts['not comparable']} not comparable."
        for kind, counts in count_verdicts(entries).items()
        if any(counts.values())
    ]
    return " ".join(sentences) or "There are no claims to judge."
