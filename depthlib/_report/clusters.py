"""The clusters of a table in words. A small, far one may be a bad batch, so each is named."""

from __future__ import annotations

import numpy as np
import pandas as pd

from depthlib._checks.arrays import Mask
from depthlib._checks.words import apart, count_of, listing, sentences
from depthlib._report.outliers import Findings

# A column sets a cluster apart if, of two rows in and outside it, the first has the higher
# value this often, or the lower. Up to this many such columns are named.
CLEARLY_APART = 0.85
MOST_NAMED = 3
NUMBERS = {2: "two", 3: "three", 4: "four", 5: "five", 6: "six", 7: "seven", 8: "eight"}


def on_clusters(
    data: pd.DataFrame, found: Findings, groups: pd.Series[str] | None = None
) -> str:
    """Describe the clusters of the table or of each group. One cluster needs no words."""
    if groups is None:
        return _described(data, found, np.ones(len(data), bool), "The table")
    parts = [
        _described(data, found, (groups == name).to_numpy(), f"The group {name}")
        for name in groups.unique()
    ]
    return sentences(*parts)


def _described(data: pd.DataFrame, found: Findings, rows: Mask, subject: str) -> str:
    strays = int(found.is_outlier[rows].sum())
    rows = rows & (found.cluster >= 0) & ~found.is_outlier
    data, cluster = data[rows], found.cluster[rows]
    codes, sizes = np.unique(cluster, return_counts=True)
    if len(codes) < 2:
        return ""
    count = NUMBERS.get(len(codes), len(codes))
    parts = [
        f"{subject} has {count} clusters, of {listing([f'{s:,}' for s in sizes], 99)} rows."
    ]
    if strays:
        verb = "fits" if strays == 1 else "fit"
        parts.append(
            f"{count_of(strays, 'more row')} {verb} {'neither' if len(codes) == 2 else 'none'}."
        )
    ranks = data.rank()
    for code, size in zip(codes, sizes, strict=True):
        marks = _what_sets_apart(data, ranks, cluster == code)
        parts.append(f"Cluster {code} ({count_of(size, 'row')}) {marks}.")
    return sentences(*parts)


def _what_sets_apart(data: pd.DataFrame, ranks: pd.DataFrame, is_in: Mask) -> str:
    # By Mann and Whitney, the ranks give the chance that a row inside exceeds one outside.
    inside, outside = ranks[is_in].count(), ranks[~is_in].count()
    chances = ((ranks[is_in].mean() - (inside + 1) / 2) / outside).fillna(0.5)
    # A column that is mostly empty on either side says nothing of the cluster.
    chances[(2 * inside < is_in.sum()) | (2 * outside < (~is_in).sum())] = 0.5
    strengths = 0.5 + np.abs(chances.to_numpy() - 0.5)
    order = np.argsort(-strengths, kind="stable")[:MOST_NAMED]
    named = order[strengths[order] >= CLEARLY_APART]
    if not len(named):
        names = listing([str(data.columns[c]) for c in order], MOST_NAMED)
        return f"is set apart by no one column, and differs most in {names}"
    parts = []
    for c in named:
        own, other = apart(data.iloc[is_in, c].median(), data.iloc[~is_in, c].median())
        side = "higher" if chances.iloc[c] > 0.5 else "lower"
        parts.append(f"{side} {data.columns[c]} (median {own} against {other})")
    return f"has {listing(parts, MOST_NAMED)}"
