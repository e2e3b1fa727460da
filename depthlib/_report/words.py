"""Numbers and lists in plain sentences."""

from __future__ import annotations

from collections.abc import Sequence


def count_of(number: int, noun: str) -> str:
    """Return '1 row' or '1,200 rows'."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listing(names: Sequence[str], most: int) -> str:
    """Return 'a, b and c', or the first few and how many more."""
    parts = [*names[:most], *[f"{len(names) - most:,} more"] * (len(names) > most)]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def apart(*values: float) -> list[str]:
    """Return numbers with the fewest digits, four or more, that keep unequal ones unequal."""
    for digits in range(4, 16):
        texts = [f"{float(f'{value:.{digits}g}') + 0.0:.15g}" for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts
