"""Numbers as people write them: with either decimal mark, and with thousands set apart."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

MISSING = {"", "na", "n/a", "#n/a", "<na>", "n.a.", "nan", "null", "none", ".", "-", "--", "?"}
MARKS = (".", ",")
SPELLINGS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2019": "'"} | dict.fromkeys("\xa0\u2009\u202f", " ")
)
UNIT = r"(?: ?[%$€£¥] ?)?"
NUMBER = r"{unit}[+-]?{unit}(?:(?:\d+|{groups})(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?{unit}"
GROUPS = (
    r"[1-9]\d{{0,2}}([{other} '])\d{{3}}(?:\1\d{{3}})*"  # in threes
    r"|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}}"  # or as in India
)
PATTERNS = {
    mark: re.compile(
        NUMBER.format(
            unit=UNIT, mark=re.escape(mark), groups=GROUPS.format(other=re.escape(other))
        ),
        re.ASCII,
    )
    for mark, other in (MARKS, MARKS[::-1])
}
TO_PYTHON = {
    mark: str.maketrans(mark, ".", f"{other} '%$€£¥") for mark, other in (MARKS, MARKS[::-1])
}
PLAIN = re.compile(r"[+-]?\d+(?:\.\d*)?(?:[eE][+-]?\d+)?", re.ASCII)
TWO_READINGS = re.compile(r"[^\d.,]*[1-9]\d{0,2}[.,]\d{3}\D*")  # such as 1,234


class Stored(str):
    """A spreadsheet's own number, which has a decimal point whatever its text cells have."""

    __slots__ = ()


def is_missing(cell: str) -> bool:
    """Say whether a cell stands for no value."""
    return cell.strip().lower() in MISSING


def to_number(cell: str, mark: str) -> float | None:
    """Return a cell's value under this decimal mark, or None if it is no number."""
    if type(cell) is Stored or (mark == "." and PLAIN.fullmatch(cell)):
        return float(cell)
    text = cell.strip().translate(SPELLINGS)
    if PATTERNS[mark].fullmatch(text):
        return float(text.translate(TO_PYTHON[mark]))
    return math.inf if text.lower().lstrip("+-") in ("inf", "infinity") else None


def is_number(cell: str) -> bool:
    """Say whether a cell is a number under either mark."""
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def is_text(cell: str) -> bool:
    """Say whether a cell has a value that is no number."""
    return not is_number(cell) and not is_missing(cell)


def proven_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark under which more of the cells are numbers, if there is one."""
    lead = 0
    for cell in cells:
        if type(cell) is not Stored and ("." in cell or "," in cell):
            lead += (to_number(cell, ".") is not None) - (to_number(cell, ",") is not None)
            if abs(lead) > 100:
                break
    return "." if lead > 0 else "," if lead < 0 else None


def has_two_readings(cell: str) -> bool:
    """Say whether a number's value depends on the decimal mark."""
    return type(cell) is not Stored and TWO_READINGS.fullmatch(cell) is not None
