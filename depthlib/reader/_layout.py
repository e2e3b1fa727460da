"""Tell a file's title, header and body apart."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from depthlib.reader._grid import Grid, Row, first_rows, preamble_length, usual_width
from depthlib.reader._margins import (
    are_ordinals,
    count_footnotes,
    is_description,
    is_further_header,
    is_rule,
)
from depthlib.reader._numbers import (
    Uncalculated,
    are_measurements,
    either_number,
    is_beyond_limit,
    is_censored,
    is_missing,
    is_number,
    is_text,
    listed,
)

HEADER_CURE = "Give the header's line with --header LINE, or --header 0 if there is none."
NEARLY_A_NUMBER = re.compile(r"\W*\d[\d.,]*\S?")
YEARS = range(1800, 2200)
MOST_HEADERS = 6  # under the names
LEAST_TIMES = 8  # so many numbers are hardly in order by chance


class Layout(NamedTuple):
    """A table as text."""

    header: list[str]  # all empty if the file has none
    has_header: bool
    lines: list[int]  # of each row
    columns: list[tuple[str, ...]]


def find_layout(
    grid: Grid, header_line: int | None, skip: set[int], notes: list[str]
) -> Layout:
    """Return the table among these rows, with no column that is empty and unnamed."""
    rows = [row for row in grid.rows if row[0] not in skip]
    if grid.rows and max(skip, default=0) > grid.rows[-1][0]:
        raise ValueError(
            f"--skip {max(skip)} is past the last row, which is on line {grid.rows[-1][0]}."
        )
    if len(rows) < len(grid.rows):
        skipped = [line for line, _ in grid.rows if line in skip]
        notes.append(f"Skipped line(s) {listed(skipped, 10)}, as asked.")
    if not rows:
        raise ValueError("The file is empty. Give a table with at least one row of numbers.")
    if grid.names is None:
        header, body = _header_and_body(rows, grid.delimiter, header_line, notes)
    elif header_line is None:
        header, body = grid.names, rows
    else:
        raise ValueError("This format names its columns itself. Leave out --header.")
    has_header, width = bool(header), usual_width(body)
    header = _fit_header(header, body, width) if has_header else [""] * width
    for line, cells in body:
        if len(cells) < width or any(map(str.strip, cells[len(header) :])):
            raise ValueError(
                f"Line {line} has {len(cells)} cell(s), but the table has {len(header)} "
                f"columns. Mend it, or give --skip {line}, or name the right --delimiter."
            )
    padded = ((cells + [""] * (len(header) - len(cells)))[: len(header)] for _, cells in body)
    columns = list(zip(*padded, strict=True))
    used = [
        c for c, name in enumerate(header) if name.strip() or any(map(str.strip, columns[c]))
    ]
    names = [header[c].strip() for c in used]
    return Layout(names, has_header, [line for line, _ in body], [columns[c] for c in used])


def _header_and_body(
    rows: list[Row], delimiter: str, header_line: int | None, notes: list[str]
) -> tuple[list[str], list[Row]]:
    if rules := {line for line, cells in rows[1:] if line != header_line and is_rule(cells)}:
        notes.append(f"Skipped the rule(s) on line(s) {listed(sorted(rules), 10)}.")
        rows = [row for row in rows if row[0] not in rules]
    if header_line is None:
        preamble = preamble_length("".join(cells) for _, cells in rows)
        start, has_header = _find_start(first_rows(rows[preamble:]), delimiter)
        start += preamble
    else:
        lines = [line for line, _ in rows]
        if header_line and header_line not in lines:
            raise ValueError(f"No row begins on line {header_line}. {HEADER_CURE}")
        start, has_header = lines.index(header_line) if header_line else 0, header_line > 0
    if start:
        notes.append(f"Skipped {start} line(s) of title, from {_text(rows[0])}.")
    header, body = rows[start][1] if has_header else [], rows[start + has_header :]
    if not body:
        raise ValueError(f"The file has a header and no rows. {HEADER_CURE}")
    if Uncalculated in map(type, header):
        raise ValueError(
            f"Line {rows[start][0]} has a formula that was never calculated. Open the file in "
            "a spreadsheet, recalculate and save it."
        )
    width = usual_width(body)
    if width > 1:
        kept = [row for row in body if not _is_comment(row[1], width)]
        if len(kept) < len(body):
            notes.append(f"Skipped {len(body) - len(kept)} comment line(s) that begin with #.")
        body = kept
    numeric = _numeric_places([cells for _, cells in first_rows(body) if len(cells) == width])
    if not numeric:
        return header, body
    count = 0
    while has_header and count < min(MOST_HEADERS, len(body) - 1):
        cells = body[count][1] + [""] * width
        unitless = set(map(str.strip, cells)) == {"", "-"}
        if not (unitless or is_further_header([cells[c] for c in numeric])):
            break
        count += 1
    if count:
        where = listed([line for line, _ in body[:count]])
        notes.append(f"Skipped line(s) {where} as units or further headers: {_text(body[0])}.")
        body = body[count:]
    if count := count_footnotes(body, numeric, width):
        notes.append(
            f"Skipped {count} line(s) of footnotes, from line {body[-count][0]}: "
            f"{_text(body[-count])}."
        )
        body = body[:-count]
    return header, body


def _text(row: Row) -> str:
    return repr(" ".join(filter(None, row[1]))[:48])


def _numeric_places(table: list[list[str]]) -> list[int]:
    """Return the columns that have mostly numbers, from where their numbers begin."""
    begin = next((r for r, cells in enumerate(table) if any(map(is_number, cells))), 0)
    return [
        c
        for c, column in enumerate(zip(*table[begin:], strict=True))
        if are_measurements([cell for cell in column if not is_missing(cell)])
    ]


def _is_comment(cells: list[str], width: int) -> bool:
    return cells[0].startswith("#") and len(cells) != width


def _fit_header(header: list[str], body: list[Row], width: int) -> list[str]:
    if header[0] == "#" and len(header) == width + 1:  # as NumPy's savetxt writes it
        return header[1:]
    header = [header[0].removeprefix("# "), *header[1:]]
    if len(header) == width - 1 and any(cells[-1].strip() for _, cells in body):
        names = {cells[0] for _, cells in body}
        if len(names) < len(body) or all(is_number(n) and not n.isdecimal() for n in names):
            raise ValueError(
                f"The header has {width - 1} cell(s) and the rows {width}, but their first "
                f"cells do not look like row names. Name that column. {HEADER_CURE}"
            )
        return ["", *header]  # R leaves out the name of its row names
    return header + [""] * (width - len(header))


def _find_start(rows: list[Row], delimiter: str) -> tuple[int, bool]:
    """Return the index of the table's first row, and whether that is a header."""
    width = usual_width(rows)
    table = [cells for _, cells in rows if len(cells) == width]
    numeric = _numeric_places(table[1:] or table)
    if not numeric:
        return 0, True

    def values(cells: list[str]) -> list[str]:
        """Return a row's cells in the numeric columns, if it is as wide as a header can be."""
        if len(cells) == width - 1 and (len(cells) > 1 or _is_row_names(table)):
            cells = ["", *cells] if numeric[-1] == width - 1 else [*cells, ""]
        if cells[0] == "#" and len(cells) == width + 1:
            cells = cells[1:]
        fits = len(cells) >= width and not any(cells[width:])
        found = [cells[c] for c in numeric] if fits else []
        if are_ordinals(found):
            return [f"[{cell}]" for cell in found]
        return [cell.strip() if type(cell) is str else cell for cell in found]

    def is_data(cells: list[str]) -> bool:
        found = values(cells)
        words = [cell for cell in found if is_text(cell) and not is_censored(cell)]
        return any(map(is_number, found)) and not words

    def is_header(cells: list[str]) -> bool:
        names = [name for name in values(cells) if name]
        lone = sum(map(bool, cells)) == 1 < len(cells) and cells[0]  # a padded title
        limits = names and all(map(is_beyond_limit, names)) and cells is not rows[0][1]
        return (
            not (lone or limits) and any(map(is_text, names)) and not any(map(is_number, names))
        )

    first = next((r for r, (_, cells) in enumerate(rows) if is_data(cells)), len(rows))
    headers = [r for r in range(first) if is_header(rows[r][1])]
    if len(headers) > 1:
        (above, upper), (line, cells) = rows[headers[-2]], rows[headers[-1]]
        names = values(cells)
        sure = len(set(names)) == len(names) > 1 and not any(
            re.match(r"\W|\d", n) for n in names
        )
        is_title = delimiter == " " or len(upper) < width  # whose words happen to fit
        has_units = is_description(names) and max(map(len, names)) > 1
        is_remark = upper[0].startswith("#") and not cells[0].startswith("#")
        if is_title and (is_remark or not all(is_description([n]) for n in names if n)):
            has_units = False  # names such as "age N" under a title of two words
        block = [headers[-1]]
        while block[0] - 1 in headers and _adjoin(rows[block[0] - 1], rows[block[0]]):
            block.insert(0, block[0] - 1)
        if len(block) > 1 and (has_units or not (sure and is_title)):
            if (chosen := _names_among([values(rows[r][1]) for r in block])) is not None:
                return block[chosen], True
            raise ValueError(
                f"Line {line} has {next(filter(is_text, names))!r} above a column of numbers, "
                f"and line {above} may be the header too. Give the header's line with --header "
                "LINE, and lines that are no data with --skip LINE."
            )
    if headers:
        line, cells = rows[headers[-1]]
        if len(numeric) == 1 and NEARLY_A_NUMBER.fullmatch(name := values(cells)[0]):
            raise ValueError(
                f"Line {line} has {name!r} above a column of numbers. Mend that cell, or give "
                f"--header {line} if it is the header."
            )
        return headers[-1], True
    # With no header, the title ends at the first row that has a place in the numeric columns.
    start = next(
        r
        for r, (_, cells) in enumerate(rows)
        if r == first or any(map(is_number, values(cells))) or _is_blank_record(values(cells))
    )
    line, cells = rows[start]
    below = [values(cells) for _, cells in rows[start + 1 :] if is_data(cells)]
    if _is_axis(values(cells), below):
        return start, True
    if start < first and any(map(is_text, values(cells))):
        raise ValueError(
            f"Line {line} has both numbers and {next(filter(is_text, values(cells)))!r} in "
            f"columns of numbers. Mend that cell, or give --header {line} if it is the header."
        )
    return start, start == first and _has_numbers_for_names(rows[start], values(cells), below)


def _adjoin(upper: Row, lower: Row) -> bool:
    return lower[0] <= upper[0] + 1 + sum(cell.count("\n") for cell in upper[1])


def _names_among(block: list[list[str]]) -> int | None:
    """Return which of several headers, one under the other, has the columns' names."""
    described = [r for r in range(1, len(block)) if is_description(block[r])]
    whole = [r for r, names in enumerate(block) if len(set(names) - {""}) == len(names)]
    if block[-1][0].startswith('{"'):  # a survey's names, questions and import codes
        chosen = max(len(block) - 3, 0)
    elif described:
        chosen = described[0] - 1
    elif whole and len(block[0]) > 1:  # a header that spans columns has gaps or repeats
        chosen = whole[0]
    else:
        return None
    return chosen if all(map(is_further_header, block[chosen + 1 :])) else None


def _is_axis(names: list[str], below: list[list[str]]) -> bool:
    """Say whether a first row has the times or wavelengths of the curves below it."""
    places = [c for c, name in enumerate(names) if is_number(name)]
    if len(places) < LEAST_TIMES or not below:
        return False
    steps = np.diff([[either_number(row[c]) for c in places] for row in [names, *below]])
    ordered = np.abs(np.sign(steps).sum(axis=1)) == len(places) - 1
    even = ordered & (np.ptp(steps, axis=1) <= 0.02 * np.abs(steps[:, 0]))
    rare = len(below) >= 4 and ordered[1:].mean() < 0.1
    return bool((ordered[0] and rare) or (even[0] and not even[1:].any()))


def _is_row_names(table: list[list[str]]) -> bool:
    first = [cells[0] for cells in table]
    return len(set(first)) == len(first) and (first[0] == "1" or not any(map(is_number, first)))


def _is_blank_record(values: list[str]) -> bool:
    return any(values) and all(map(is_missing, values))


def _has_numbers_for_names(row: Row, names: list[str], below: list[list[str]]) -> bool:
    """Say whether a first row of numbers is a header: years, doses, or pandas' 0, 1, 2."""
    line, cells = row
    if not below or not all(map(is_number, names[1:] or names)):
        return False
    table = np.array([[either_number(cell) for cell in each] for each in [names, *below]])
    table = table[:, np.isfinite(table[0]) & np.isfinite(table[1:]).any(axis=0)]
    first, rest = table[0], table[1:]
    steps = np.diff(first)
    if not len(first) or not ((steps > 0).all() or (steps < 0).all()):
        return False
    counted = first.tolist() == list(range(len(first)))
    years = len(first) > 1 and all(number in YEARS for number in first)
    beyond = ((first < np.nanmin(rest, axis=0)) | (first > np.nanmax(rest, axis=0))).all()
    rounder = all(name.isdecimal() for name in names) and np.sum(rest % 1 > 0) >= max(
        0.9 * rest.size, 4
    )
    if (
        (not cells[0] and (counted or len(names) < len(cells)))  # the corner above row names
        or (years and not ((rest > 1700) & (rest < 2300)).all())
        or (counted and rounder and len(first) > 1)
    ):
        return True
    # Rows like 1, 2, 3 and 4, 5, 6 are all in order, so the first is none the odder for it.
    odd = len(rest) >= 4 and len(first) >= 3 and np.diff(rest, 2).any(axis=1).mean() > 0.5
    if (rounder and (counted or len(first) > 1)) or (odd and (beyond or counted)):
        raise ValueError(
            f"Line {line} has numbers in order, unlike those below, so it may be a header. "
            f"Give --header {line} if it is, and --header 0 if it is data."
        )
    return False
