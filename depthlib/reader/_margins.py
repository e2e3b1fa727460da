"""Recognise what stands around the data: units and further headers above, footnotes below."""

from __future__ import annotations

import re

from depthlib.reader._grid import Row
from depthlib.reader._numbers import is_beyond_limit, is_censored, is_missing, is_text, is_value

SYMBOL = (
    r"(?:[kcdmnpuµμMGh]?(?:m|g|s|[lL]|mol|Pa|W|J|V|A|Hz|S|bar|eq)|K|N|t|h|hrs?|min|sec|d|dy|mo|yrs?|ha"
    r"|ft|in|lbs?|oz|pp[mbt]|psu|PSU|NTU|mmHg|bpm|dB|k?cal|kWh|mph|USD|EUR|GBP|Avg|Tot|Smp"
    r"|(?i:deg(?:rees?)?[ _]?[CFKT]?|percent|(?:year|month|day|hour|minute|second|gram|meter"
    r"|metre|count|unit)s?|celsius|int(?:eger)?|float|double|numeric|real|continuous))"
    r"(?:\^?-?\d|[²³])?"
)
UNIT = re.compile(
    rf"{SYMBOL}(?:[ /*·.]{SYMBOL})*|(?:\w+/{SYMBOL})|[(\[<].*[)\]>]|[%‰°º$€£].{{0,3}}|\d+[nsd]"
    rf"|{SYMBOL}/{SYMBOL} .{{1,12}}|(?:wt|vol|mol|at)\.? ?%|a\.u\.|AU"
)
NOTE_MARK = re.compile(
    r"(?i)[*†‡§©¹²³]+\s*[^\W\d]|\(\d+ rows?|(?:(?:foot)?notes?|sources?|data source"
    r"|quellen?|fuente|legend|key|n\.?b\.?|abbreviations|copyright|last updated?)\s*(?::|$)"
)
RULE = re.compile(r"\s*(?:[-=_+:|]{3,}\s*)?")
MOST_FOOTNOTES = 100
MOST_HEADERS = 6  # This many further headers may stand under the names.


def is_description(cells: list[str]) -> bool:
    """Say whether most of these cells are units, types or questions, and so no names."""
    words = [cell.strip() for cell in cells if not is_missing(cell)]
    known = [
        word
        for word in words
        if len(word) < 200
        and not is_censored(word)
        and (UNIT.fullmatch(word) or word[-1] in "?}")
    ]
    return 2 * len(known) >= len(words) > 0


def is_rule(cells: list[str]) -> bool:
    """Say whether a row is only a drawn line, as in Markdown or a database's output."""
    return all(type(cell) is str and RULE.fullmatch(cell) for cell in cells)


def are_ordinals(cells: list[str]) -> bool:
    """Say whether cells such as (1), (2) number the columns, and so are no negatives."""
    found = [re.fullmatch(r"\s*\((\d\d?)\)\s*", cell) for cell in cells]
    offsets = {int(each[1]) - place if each else None for place, each in enumerate(found)}
    return len(cells) > 1 and offsets in ({1}, {2}, {3})


def is_further_header(cells: list[str]) -> bool:
    """Say whether the cells that a row has above columns of numbers describe them."""
    if are_ordinals(cells):
        return True
    if not all(is_text(cell) or is_missing(cell) for cell in cells):
        return False
    if all(is_beyond_limit(cell) or is_missing(cell) for cell in cells):
        return False
    names = {cell for cell in cells if re.match(r"[^\W\d]", cell)}
    return is_description(cells) or len(names) == len(cells) > 1


def count_further_headers(body: list[Row], numeric: list[int], width: int) -> int:
    """Return how many of the first rows describe the columns of numbers."""
    most = min(MOST_HEADERS, len(body) - 1)
    for count, (_, cells) in enumerate(body[:most]):
        padded = cells + [""] * width
        has_only_dashes = set(map(str.strip, padded)) == {"", "-"}
        if not (has_only_dashes or is_further_header([padded[c] for c in numeric])):
            return count
    return most


def count_footnotes(body: list[Row], numeric: list[int], width: int) -> int:
    """Return how many of the last rows are notes on the table."""

    def measured(cells: list[str]) -> list[str]:
        return [cells[c] for c in numeric if c < len(cells) and cells[c].strip()]

    def opening(cells: list[str]) -> str:
        return next(filter(str.strip, cells)).strip()

    def is_marked(cells: list[str]) -> bool:
        return NOTE_MARK.match(opening(cells)) is not None

    def is_record(cells: list[str]) -> bool:
        values = measured(cells)
        count = sum(is_value(v) or is_missing(v) for v in values)
        if is_marked(cells) and not is_marked(body[0][1]):
            has_colon = ":" in opening(cells)  # "Source: census, 2020", but no row named *A7
            if len(cells) != width or (has_colon and count < max(len(numeric), 2)):
                return False
        return count > 0 and not (len(cells) < width and len(cells[0].split()) > 3)

    end = len(body)
    while end > max(len(body) - MOST_FOOTNOTES, 1) and not is_record(body[end - 1][1]):
        end -= 1
    for row in range(end, len(body)):
        line, cells = body[row]
        place, text = next((c, cell) for c, cell in enumerate(cells) if cell.strip())
        above = [each[place] for _, each in body[:end] if place < len(each)]
        words = len(text.split())
        least = 2 if len(cells) == width else 1
        is_prose = words > max([least, *(len(cell.split()) for cell in above)])
        is_apart = (
            row > 1 and line - body[row - 1][0] > 1 == body[row - 1][0] - body[row - 2][0]
        )
        is_ragged = len(cells) != width and (words > 2 or not re.search(r"\w", text))
        if is_marked(cells) or is_prose or is_apart or is_ragged:
            return len(body) - row
    return 0
