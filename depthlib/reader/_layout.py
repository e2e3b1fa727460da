"""Tell a file's title, header, body and footnotes apart."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from depthlib.reader._grid import (
    Declared,
    Grid,
    check_size,
    filled,
    first_rows,
    preamble_length,
    usual_width,
)
from depthlib.reader._header import find_start, header_cure, numeric_places
from depthlib.reader._margins import count_footnotes, count_further_headers, is_rule
from depthlib.reader._numbers import RECALCULATE, Uncalculated, is_number
from depthlib.reader._packed import Block, Row, merged, unpacked
from depthlib.reader._words import listed, option


class Layout(NamedTuple):
    """A table as text. If the file has no header, all the names are empty."""

    header: list[str]
    has_header: bool
    lines: list[int]
    columns: list[Sequence[str]]
    declared: list[Declared | None]


def find_layout(
    grid: Grid, header_line: int | None, skip: set[int], notes: list[str]
) -> Layout:
    """Return the table among these rows, with no column that is empty and unnamed."""
    if not _have_usual_width(grid.blocks, grid.rows):
        # The loose rows are then mostly odd ones, and would mislead the guesses.
        grid = grid.all_loose()
    rows = _without_skipped(grid.rows, skip, notes)
    if grid.names is None:
        rows = _without_rules(rows, header_line, notes)
        header, body = _header_and_body(rows, grid.delimiter, header_line, notes)
        body = _without_comments(body, notes)
        body = _without_margins(body, bool(header), notes)
    elif header_line is None:
        header, body = grid.names, filled(rows) or rows
        if len(body) < len(rows):
            notes.append(
                f"Skipped {len(rows) - len(body)} row(s) in which every cell is missing."
            )
    else:
        raise ValueError(f"This format names its columns itself. Leave out {option('header')}.")
    blocks = grid.blocks
    fit_the_header = all(len(block.columns) == len(header or body[0][1]) for block in blocks)
    if not (fit_the_header and _have_usual_width(blocks, body)):
        body, blocks = unpacked(body, blocks), ()
    width = usual_width(body)
    names = grid.names or _fitted_header(header, body, width)
    lines, columns = merged(
        [line for line, _ in body], _columns_of(body, width, len(names)), blocks
    )
    kept = [c for c, name in enumerate(names) if name.strip() or _has_text(columns[c])]
    declared = [grid.declared[c] if grid.declared else None for c in kept]
    headings = [names[c].strip() for c in kept]
    return Layout(headings, bool(header), lines, [columns[c] for c in kept], declared)


def _have_usual_width(blocks: Sequence[Block], rows: list[Row]) -> bool:
    """Say whether each block is as wide as most of these rows."""
    widths = {len(block.columns) for block in blocks}
    return not widths or widths == {usual_width(rows)}


def _without_skipped(rows: list[Row], skip: set[int], notes: list[str]) -> list[Row]:
    """Leave out the lines that the user names. Some row must be left."""
    if rows and max(skip, default=0) > rows[-1][0]:
        raise ValueError(
            f"{option('skip', max(skip))} is past the last row, which is on line {rows[-1][0]}."
        )
    if skipped := [line for line, _ in rows if line in skip]:
        notes.append(f"Skipped line(s) {listed(skipped, 10)}, as asked.")
    if len(skipped) == len(rows):
        raise ValueError("The file is empty. Give a table with at least one row of numbers.")
    return [row for row in rows if row[0] not in skip]


def _without_rules(rows: list[Row], header_line: int | None, notes: list[str]) -> list[Row]:
    rules = {line for line, cells in rows[1:] if line != header_line and is_rule(cells)}
    if rules:
        notes.append(f"Skipped the rule(s) on line(s) {listed(sorted(rules), 10)}.")
    return [row for row in rows if row[0] not in rules]


def _header_and_body(
    rows: list[Row], delimiter: str, header_line: int | None, notes: list[str]
) -> tuple[list[str], list[Row]]:
    """Leave out the title. Return the header, which is empty if there is none, and the rest."""
    lines = [line for line, _ in rows]
    if header_line is None:
        preamble = preamble_length("".join(cells) for _, cells in rows)
        start, has_header = find_start(first_rows(rows[preamble:]), delimiter)
        start += preamble
        _check_title(rows[:start], rows[start + has_header :], has_header)
    elif header_line == 0:
        start, has_header = 0, False
    elif header_line in lines:
        start, has_header = lines.index(header_line), True
    else:
        raise ValueError(f"No row begins on line {header_line}. {header_cure()}")
    if start > 0:
        notes.append(f"Skipped {start} line(s) of title, from {_opening(rows[0])}.")
    if not has_header:
        return [], rows[start:]
    (line, header), *body = rows[start:]
    if not body:
        raise ValueError(f"The file has a header and no rows. {header_cure()}")
    if Uncalculated in map(type, header):
        raise ValueError(f"Line {line} has a formula that was never calculated. {RECALCULATE}.")
    return header, body


def _check_title(title: list[Row], body: list[Row], has_header: bool) -> None:
    """Refuse to guess that a line is a title if most of its measurements are there."""
    if not title or not body:
        return
    width, numeric = _width_and_numeric_places(body)
    for line, cells in title:
        may_fit = len(cells) == width or (len(cells) > width and not has_header)
        numbers = sum(is_number(cells[c]) for c in numeric) if may_fit else 0
        if 2 * numbers > len(numeric) and not _is_comment(cells):
            raise ValueError(
                f"Line {line} comes before the table, but has numbers as a row does. Mend it, "
                f"or give {option('skip', line)} if it is no observation."
            )


def _width_and_numeric_places(body: list[Row]) -> tuple[int, list[int]]:
    width = usual_width(body)
    return width, numeric_places(
        [cells for _, cells in first_rows(body) if len(cells) == width]
    )


def _is_comment(cells: list[str]) -> bool:
    """Say whether a line begins with #, other than as a name such as #12 before its numbers."""
    is_name = re.fullmatch(r"#\w+", cells[0]) and len(cells) > 1 and is_number(cells[1])
    return cells[0].startswith("#") and not is_name


def _without_comments(body: list[Row], notes: list[str]) -> list[Row]:
    """Leave out the lines that begin with #, unless they have the cells of a row."""
    width = usual_width(body)
    kept = [row for row in body if len(row[1]) == width or not _is_comment(row[1])]
    if width == 1 or len(kept) == len(body):
        return body
    notes.append(f"Skipped {len(body) - len(kept)} comment line(s) that begin with #.")
    return kept


def _without_margins(body: list[Row], has_header: bool, notes: list[str]) -> list[Row]:
    """Leave out the units and further headers above the numbers, and the footnotes below."""
    width, numeric = _width_and_numeric_places(body)
    if not numeric:
        return body
    if has_header and (count := count_further_headers(body, numeric, width)):
        lines = listed([line for line, _ in body[:count]])
        notes.append(
            f"Skipped line(s) {lines} as units or further headers: {_opening(body[0])}."
        )
        body = body[count:]
    if count := count_footnotes(body, numeric, width):
        first = body[-count]
        notes.append(
            f"Skipped {count} line(s) of footnotes, from line {first[0]}: {_opening(first)}."
        )
        body = body[:-count]
    return body


def _fitted_header(header: list[str], body: list[Row], width: int) -> list[str]:
    """Return a name, which may be empty, for each cell of a row."""
    if not header:
        return [""] * width
    if header[0] == "#" and len(header) == width + 1:  # NumPy's savetxt writes it so.
        return header[1:]
    header = [header[0].removeprefix("# "), *header[1:]]
    is_one_short = len(header) == width - 1 and _has_text([cells[-1] for _, cells in body])
    if not is_one_short:
        return header + [""] * (width - len(header))
    if not _may_name_rows([cells[0] for _, cells in body]):
        raise ValueError(
            f"The header has {width - 1} cell(s) and the rows {width}, but their first cells "
            f"do not look like row names. Name that column. {header_cure()}"
        )
    return ["", *header]  # R leaves out the name of its row names.


def _may_name_rows(cells: list[str]) -> bool:
    are_measured = all(is_number(cell) and not cell.isdecimal() for cell in cells)
    return len(set(cells)) == len(cells) and not are_measured


def _columns_of(body: list[Row], width: int, count: int) -> list[tuple[str, ...]]:
    """Return `count` columns. Each row must have `width` cells, and none beyond the columns."""
    check_size(count * len(body))  # A header can be far wider than the rows.
    for line, cells in body:
        if len(cells) < width or (len(cells) > count and _has_text(cells[count:])):
            raise ValueError(
                f"Line {line} has {len(cells)} cell(s), but the table has {count} columns. "
                f"Mend it, or give {option('skip', line)}, or name the right "
                f"{option('delimiter')}."
            )
    padded = (
        cells if len(cells) == count else (cells + [""] * count)[:count] for _, cells in body
    )
    return list(zip(*padded, strict=True))


def _has_text(cells: Sequence[str]) -> bool:
    return any(map(str.strip, cells))


def _opening(row: Row) -> str:
    return repr(" ".join(cell for cell in row[1] if cell)[:48])
