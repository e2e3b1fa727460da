"""What to make of the flags: many of them, a skewed column, or one that is no measurement."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from depthlib._checks.words import sentences
from depthlib._report.outliers import Findings, Judging
from depthlib.reader._words import option

# Set by judgement: if a larger share of the rows are outliers, they are likelier a cluster.
MANY = 0.15
# Set by judgement: in a very skewed column, the 95% point is this many times as far from the
# median as the 5% point. A logarithm bends it only if the one is this many times the other.
VERY_SKEWED, LEAST_RATIO = 2.5, 3
# A frequency may be that of a sound, and a weight that of a body. So the names of the first
# kind count only for whole numbers that begin at 0 or 1, as the cases in a cross table do.
COUNT_OF_CASES = re.compile(
    r"n|freq|frequency|frequencies|counts?|(n|no|num|number)?(of)?(cases|obs|respondents)"
)
SAMPLING_WEIGHT = re.compile(
    r"(sampl(e|ing)|survey|design|case|person|household|final|freq(uency)?|[afp])(weight|wgt|wt)s?"
    r"|fnlwgt|perwt|hhwt|wtmec\dyr|wtint\dyr"
)


def caution(data: pd.DataFrame, found: Findings, judging: Judging) -> str:
    """Return the cautions that a reader of the flags needs, or nothing."""
    if judging.curves:
        return _on_many(found, judging)
    on_flags = _on_skew(data, found, judging) or _on_many(found, judging)
    return sentences(_on_weights(data), on_flags)


def _on_weights(data: pd.DataFrame) -> str:
    parts = []
    for name, column in data.items():
        word, values = re.sub(r"[\W_]", "", str(name).lower()), column.dropna()
        are_counts = values.min() in (0, 1) and bool((values % 1 == 0).all())
        if SAMPLING_WEIGHT.fullmatch(word) or (are_counts and COUNT_OF_CASES.fullmatch(word)):
            parts.append(
                f"The column {name} looks like a count of cases or a sampling weight, but it "
                "was judged as a measurement, and each row counts once. If it is a weight, "
                f"leave it out with {option('skip', name)}."
            )
    return sentences(*parts) if data.shape[1] > 1 else ""


def _on_skew(data: pd.DataFrame, found: Findings, judging: Judging) -> str:
    culprits = found.culprits[found.is_outlier]
    if found.is_outlier.mean() <= 2 * judging.false_alarm_rate or len(culprits) < 5:
        return ""
    low, middle, high = data[~found.is_outlier].quantile([0.05, 0.5, 0.95]).to_numpy()
    is_skewed = (high - middle > VERY_SKEWED * (middle - low)) & (middle > low)
    can_be_logged = (data.min().to_numpy() >= 0) & ~data.columns.isin(judging.log)
    blamed = culprits[(is_skewed & can_be_logged & (high > LEAST_RATIO * low))[culprits]]
    if 2 * len(blamed) <= len(culprits):
        return ""
    names = data.columns[np.unique(blamed)]
    return (
        "Most owe it to a very skewed column, where large values look odd. Logarithms may suit "
        f"better: give {option('log', *judging.log, *names[:10])}."
    )


def _on_many(found: Findings, judging: Judging) -> str:
    if found.is_outlier.mean() <= max(MANY, 3 * judging.false_alarm_rate):
        return ""
    advice = "So many are more likely a group of their own than stray rows."
    if judging.centers == 1 and not judging.curves:
        advice += f" {option('centers', 'auto')} looks for clusters."
    return advice
