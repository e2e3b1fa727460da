"""Tell a file's title, header and body apart."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from depthlib.reader._grid import SAMPLE, Grid, Row, usual_width
from depthlib.reader._numbers import MARKS, is_missing, is_number, is_text, to_number

HEADER_CURE = "Give the header's line with --header LINE, or --header 0 if there is none."
NEARLY_A_NUMBER = re.compile(r"\W*\d[\d.,]*\S?")
YEARS = range(1800, 2200)


class Layout(NamedTuple):
    """A table as text."""

    header: list[str]  # all empty if the file has none
    has_header: bool
    lines: list[int]  # of each row
    columns: list[tuple[str, ...]]


def find_layout(grid: Grid, header_line: int | None, notes: list[str]) -> Layout:
    """Return the table among these rows, with no column that is empty and unnamed."""
    rows = grid.rows
    if not rows:
        raise ValueError("The file is empty. Give a table with at least one row of numbers.")
    if header_line is None:
        start, has_header = _find_start(rows[:SAMPLE], grid.delimiter)
    else:
        lines = [line for line, _ in rows]
        if header_line and header_line not in lines:
            raise ValueError(f"No row begins on line {header_line}. {HEADER_CURE}")
        start, has_header = lines.index(header_line) if header_line else 0, header_line > 0
    if start:
        title = " ".join(filter(None, rows[0][1]))
        notes.append(f"Skipped {start} line(s) of title, from {title!r:.50}.")
    header, body = rows[start][1] if has_header else [], rows[start + has_header :]
    if not body:
        raise ValueError(f"The file has a header and no rows. {HEADER_CURE}")
    width = usual_width(body)
    if width > 1:
        kept = [row for row in body if not _is_comment(row[1], width)]
        if len(kept) < len(body):
            notes.append(f"Skipped {len(body) - len(kept)} comment line(s) that begin with #.")
        body = kept
    header = _fit_header(header, body, width) if has_header else [""] * width
    for line, cells in body:
        if len(cells) < width or any(map(str.strip, cells[len(header) :])):
            raise ValueError(
                f"Line {line} has {len(cells)} cell(s), but the table has {len(header)} "
                "columns. Mend or delete it, or name the right --delimiter."
            )
    padded = ((cells + [""] * (len(header) - len(cells)))[: len(header)] for _, cells in body)
    columns = list(zip(*padded, strict=True))
    used = [
        c for c, name in enumerate(header) if name.strip() or any(map(str.strip, columns[c]))
    ]
    names = [header[c].strip() for c in used]
    return Layout(names, has_header, [line for line, _ in body], [columns[c] for c in used])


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
    numeric = [
        c
        for c, column in enumerate(zip(*(table[1:] or table), strict=True))
        if sum(map(is_number, column)) >= max(sum(map(is_text, column)), 1)
    ]
    if not numeric:
        return 0, True

    def values(cells: list[str]) -> list[str]:
        """Return a row's cells in the numeric columns, if it is as wide as a header can be."""
        if len(cells) == width - 1 and (len(cells) > 1 or _is_row_names(table)):
            cells = ["", *cells] if numeric[-1] == width - 1 else [*cells, ""]
        if cells[0] == "#" and len(cells) == width + 1:
            cells = cells[1:]
        fits = len(cells) >= width and not any(cells[width:])
        return [cells[c].strip() for c in numeric] if fits else []

    def is_data(cells: list[str]) -> bool:
        return any(map(is_number, values(cells))) and not any(map(is_text, values(cells)))

    def is_header(cells: list[str]) -> bool:
        names = [name for name in values(cells) if name]
        lone = sum(map(bool, cells)) == 1 < len(cells) and cells[0]  # a padded title
        return not lone and any(map(is_text, names)) and not any(map(is_number, names))

    first = next((r for r, (_, cells) in enumerate(rows) if is_data(cells)), len(rows))
    headers = [r for r in range(first) if is_header(rows[r][1])]
    if len(headers) > 1:
        (above, upper), (line, cells) = rows[headers[-2]], rows[headers[-1]]
        names = values(cells)
        sure = len(set(names)) == len(names) > 1 and not any(
            re.match(r"\W|\d", n) for n in names
        )
        is_title = delimiter == " " or len(upper) < width  # whose words happen to fit
        if line == above + 1 and not (sure and is_title):
            raise ValueError(
                f"Line {line} has {next(filter(is_text, names))!r} above a column of numbers, "
                f"and line {above} may be the header too. Mend or delete a line, or give the "
                "header's line with --header LINE."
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
    if start < first and any(map(is_text, values(cells))):
        raise ValueError(
            f"Line {line} has both numbers and {next(filter(is_text, values(cells)))!r} in "
            f"columns of numbers. Mend that cell, or give --header {line} if it is the header."
        )
    below = [values(cells) for _, cells in rows[start + 1 :] if is_data(cells)]
    return start, start == first and _has_numbers_for_names(rows[start], values(cells), below)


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
    table = np.array([[_value(cell) for cell in each] for each in [names, *below]])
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


def _value(cell: str) -> float:
    numbers = (to_number(cell, mark) for mark in MARKS)
    return next(
        (number for number in numbers if number is not None and abs(number) < 1e300), np.nan
    )
