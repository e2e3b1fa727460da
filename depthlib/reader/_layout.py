"""Tell a file's title, header and body apart."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from depthlib.reader._grid import SAMPLE, Row, usual_width
from depthlib.reader._numbers import is_missing, is_number, is_text, to_number

HEADER_CURE = "Give the header's line with --header LINE, or --header 0 if there is none."
NEARLY_A_NUMBER = re.compile(r"\W*\d[\d.,]*\S?")
YEARS = range(1800, 2200)


class Layout(NamedTuple):
    """A table as text."""

    header: list[str]  # all empty if the file has none
    has_header: bool
    lines: list[int]  # of each row
    columns: list[tuple[str, ...]]


def find_layout(rows: list[Row], header_line: int | None, notes: list[str]) -> Layout:
    """Return the table among these rows, with no column that is empty and unnamed."""
    if not rows:
        raise ValueError("The file is empty. Give a table with at least one row of numbers.")
    if header_line is None:
        start, has_header = _find_start(rows[:SAMPLE])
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
        if len({cells[0] for _, cells in body}) < len(body):
            raise ValueError(
                f"The header has {width - 1} cell(s) and the rows {width}, but their first "
                f"cells repeat, so they are no row names. Name that column. {HEADER_CURE}"
            )
        return ["", *header]  # R leaves out the name of its row names
    return header + [""] * (width - len(header))


def _find_start(rows: list[Row]) -> tuple[int, bool]:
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
        (above, _), (line, cells) = rows[headers[-2]], rows[headers[-1]]
        names = values(cells)
        sure = len(set(names)) == len(names) > 1 and not any(
            re.match(r"\W|\d", n) for n in names
        )
        if line == above + 1 and not sure:
            raise ValueError(
                f"Line {line} has {next(filter(is_text, names))!r} above a column of numbers, "
                f"and line {above} may be the header too. Mend the cell, or give the header's "
                "line with --header LINE."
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
    """Say whether a first row of numbers is a header: years, or the 0, 1, 2 of pandas."""
    line, cells = row
    places = [c for c, name in enumerate(names) if name]
    if not below or not all(re.fullmatch(r"\d{1,9}", names[c]) for c in places):
        return False
    numbers = [int(names[c]) for c in places]
    rest = [
        to_number(each[c], ".") or to_number(each[c], ",") or 0
        for each in below
        for c in places
    ]
    counted = numbers == list(range(len(numbers)))
    if any(a >= b for a, b in pairwise(numbers)):
        return False
    if counted and not cells[0]:
        return True
    if all(n in YEARS for n in numbers) and not any(900 <= value < 4400 for value in rest):
        return len(numbers) > 1
    if sum(value % 1 != 0 for value in rest) < max(0.9 * len(rest), 4):
        return False
    if counted == (len(numbers) > 1):
        return counted
    raise ValueError(
        f"Line {line} has rising whole numbers above decimals, so it may be a header. Give "
        f"--header {line} if it is, and --header 0 if it is data."
    )
