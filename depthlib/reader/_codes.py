"""Codes for missing values: those that the user declares, and those that the numbers betray."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from depthlib._core.columns import Matrix
from depthlib.reader._grid import Grid
from depthlib.reader._numbers import (
    Absent,
    Flagged,
    Uncalculated,
    either_number,
    is_number,
)
from depthlib.reader._words import dropping, listed

EUROSTAT_CORNER = re.compile(r"(?i).+\\(time|time_period|geo)\s*")
EUROSTAT_CELL = re.compile(r"\s*(:|-?\d+(?:[.,]\d+)?) [bcdefimnprsuz]{1,4}\s*")
NINES = re.compile(r"-?(9+[5-9]?(\.9+|\.25)?|8{2,}|7{2,}|32767|32768|65535)")


class Codes:
    """The user's codes for a missing value."""

    def __init__(self, missing: Sequence[str | float] | None) -> None:
        codes = [missing] if isinstance(missing, str | Real) else missing
        codes = [] if codes is None else list(codes)
        if not all(isinstance(code, str | Real) for code in codes):
            raise TypeError(f"missing must hold texts or numbers, not {missing!r:.60}.")
        self.texts = {str(code).strip() for code in codes}
        self.numbers = [n for n in map(either_number, self.texts) if not math.isnan(n)]

    def __contains__(self, cell: str) -> bool:
        return cell.strip() in self.texts or either_number(cell) in self.numbers

    def mark(self, grid: Grid, notes: list[str]) -> Grid:
        """Mark the cells that spell a code, and Eurostat's numbers with flags."""
        has_flags = ":" in self.texts or any(
            EUROSTAT_CORNER.fullmatch(cells[0]) for _, cells in grid.rows[:1]
        )
        if not (self.texts or has_flags):
            return grid
        flagged = []

        def marked(cell: str) -> str:
            if cell.strip() in self.texts and type(cell) is not Uncalculated:
                return Absent(cell)
            if has_flags and (found := EUROSTAT_CELL.fullmatch(cell)):
                if found[1] in self.texts:
                    return Absent(cell)
                if found[1] != ":":
                    flagged.append(cell.strip())
                    return Flagged(cell)
            return cell

        rows = [(line, list(map(marked, cells))) for line, cells in grid.rows]
        for place, cell in enumerate(rows[0][1] if rows else []):
            if type(cell) is Absent and is_number(spelt := grid.rows[0][1][place]):
                rows[0][1][place] = spelt  # it may be a column's name; else its value matches
        if flagged:
            notes.append(
                f"Ignored the flags after {len(flagged)} number(s), as in {flagged[0]!r}."
            )
        return grid._replace(rows=rows)


def note_suspects(values: Matrix, names: list[str], notes: list[str]) -> None:
    """Name the extremes that look like codes for a missing value."""
    counts: dict[float, int] = {}
    where: dict[str, None] = {}
    for name, column in zip(names, values.T, strict=True):
        for code, count in _suspects(column):
            counts[code] = counts.get(code, 0) + count
            where[name] = None
    if counts:
        codes = sorted(counts, key=lambda code: -counts[code])[:3]
        found = " and ".join(f"{code:.15g} ({counts[code]} cell(s))" for code in codes)
        cure = dropping("missing", *(int(code) if code % 1 == 0 else code for code in codes))
        notes.append(
            f"Caution: {found}, far from the other values of {listed(list(where), 5)}, may "
            f"stand for missing values. If so, give {cure}."
        )


def _suspects(column: NDArray[np.float64]) -> Iterator[tuple[float, int]]:
    """Yield up to three codes at each end that a wide gap parts from the rest."""
    levels, counts = np.unique(column, return_counts=True)
    if 0 < len(levels) < 3 and levels[0] < -90 and NINES.fullmatch(f"{levels[0]:.15g}"):
        yield float(levels[0]), int(counts[0])  # too few values to show a gap
    for step in (1, -1):
        ends, times = levels[::step].tolist(), counts[::step].tolist()
        found = 0
        for k in range(1, min(4, len(ends) - 1)):
            code, repeated = ends[k - 1], times[k - 1] > 1
            nines = NINES.fullmatch(f"{code:.15g}") is not None
            if not (repeated or (nines and abs(code) > 90)):
                break
            gap, span = abs(ends[k] - code), abs(ends[-1] - ends[k])
            inside = np.repeat(ends[k:], times[k:])
            spread = abs(float(inside[len(inside) // 4]) - float(inside[3 * len(inside) // 4]))
            negative = code % 1 == 0 and code < 0 <= min(ends[k:])
            usual = nines or negative or (code <= 0 and code % 100 == 0)
            least = max(spread, 2 * span / (len(ends) - k - 1)) * (1 if repeated else 5)
            if (code % 1 == 0 and gap > 3 * span) or (usual and gap > least):
                found = k
            elif not usual:
                break
        yield from zip(ends[:found], times[:found], strict=True)
