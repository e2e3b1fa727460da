"""Numbers and lists in plain sentences."""

from __future__ import annotations

from collections.abc import Sequence


def count_of(number: int, noun: str) -> str:
    """Return '1 row' or '1,200 rows'."""
    if number == 1:
        return f"1 {noun}"
    return f"{number:,} {noun}s"


def listing(names: Sequence[str], most: int) -> str:
    """Return 'a, b and c', or the first few and how many more."""
    parts = list(names[:most])
    if len(names) > most:
        parts.append(f"{len(names) - most:,} more")
    if len(parts) < 2:
        return "".join(parts)
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def sentences(*parts: str) -> str:
    """Join those of the sentences that are not empty."""
    return " ".join(part for part in parts if part)


def apart(*values: float) -> list[str]:
    """Return numbers with the fewest digits, four or more, that keep unequal ones unequal."""
    for digits in range(4, 16):
        texts = [f"{float(f'{value:.{digits}g}') + 0.0:.15g}" for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts
