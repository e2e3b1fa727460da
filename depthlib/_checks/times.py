"""Read the names of columns as times."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
NUMBER = re.compile(r"(?:^-)?\d+(?:[.,]\d+)?")
# These are tried in turn, so names that fit both of the first two are read month first.
DATE_FORMATS = (
    "%m/%d/%Y",
    "%d/%m/%Y",
    "%m/%d/%y",
    "%d/%m/%y",
    "%d.%m.%Y",
    "%d-%m-%Y",
    "%b %Y",
    "%B %Y",
    "%b-%y",
    "%d %b %Y",
    "%d %B %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%b %d, %Y",
)


def pattern_of(name: object) -> str:
    """Return what the names of one series share, as "week #" for week 1 and week 12."""
    text = str(name).strip().lower()
    if len(text) >= 3 and any(month.startswith(text.rstrip(".")) for month in MONTHS):
        return "a month #"
    has_month = re.search(rf"\b({'|'.join(month[:3] for month in MONTHS)})[a-z]*[ -]\d", text)
    if has_month or re.fullmatch(r"\d+\.\d+\.\d+", text):
        return "a date #"
    return NUMBER.sub("#", text)


def time_keys(names: Sequence[object]) -> list[tuple[float, ...]] | None:
    """Return keys that sort names by time, or None if they are not one series of times."""
    texts = [str(name).strip().lower() for name in names]
    for form in DATE_FORMATS:
        for clock in "", " %H:%M", " %H:%M:%S":
            with suppress(ValueError):
                return [datetime.strptime(text, form + clock).timetuple()[:6] for text in texts]
    patterns = set(map(pattern_of, texts))
    if len(patterns) != 1 or "#" not in min(patterns) or patterns == {"a date #"}:
        return None
    if patterns == {"a month #"}:
        return [([month[:3] for month in MONTHS].index(text[:3]),) for text in texts]
    return [tuple(float(x.replace(",", ".")) for x in NUMBER.findall(text)) for text in texts]


def order_in_time(names: Sequence[object] | None) -> list[int] | None:
    """Return the true order of times that were sorted as text, such as 1, 10, 2; else None.

    Any other order is left alone, since it may be meant, as for the months of a winter.
    """
    texts = list(map(str, names or []))
    if (
        not texts
        or texts != sorted(texts)
        or (keys := time_keys(texts)) is None
        or keys == sorted(keys)
    ):
        return None
    return sorted(range(len(keys)), key=keys.__getitem__)
