"""Tell a file's title, header, body and footnotes apart."""

from __future__ import annotations

from typing import NamedTuple

from depthlib.reader._grid import Grid, Row, first_rows, preamble_length, usual_width
from depthlib.reader._header import find_start, header_cure, numeric_places
from depthlib.reader._margins import count_footnotes, count_further_headers, is_rule
from depthlib.reader._numbers import RECALCULATE, Uncalculated, is_number
from depthlib.reader._words import listed, option


class Layout(NamedTuple):
    """A table as text. If the file has no header, all the names are empty."""

    header: list[str]
    has_header: bool
    lines: list[int]
    columns: list[tuple[str, ...]]


def find_layout(
    grid: Grid, header_line: int | None, skip: set[int], notes: list[str]
) -> Layout:
    """Return the table among these rows, with no column that is empty and unnamed."""
    rows = without_skipped(grid.rows, skip, notes)
    if grid.names is None:
        rows = _without_rules(rows, header_line, notes)
        header, body = _header_and_body(rows, grid.delimiter, header_line, notes)
        body = _without_comments(body, notes)
        body = _without_margins(body, bool(header), notes)
    elif header_line is None:
        header, body = grid.names, rows
    else:
        raise ValueError(f"This format names its columns itself. Leave out {option('header')}.")
    width = usual_width(body)
    names = _fitted_header(header, body, width) if header else [""] * width
    columns = _columns_of(body, width, len(names))
    kept = [c for c, name in enumerate(names) if name.strip() or _has_text(columns[c])]
    lines = [line for line, _ in body]
    return Layout(
        [names[c].strip() for c in kept], bool(header), lines, [columns[c] for c in kept]
    )


def without_skipped(rows: list[Row], skip: set[int], notes: list[str]) -> list[Row]:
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


def _without_comments(body: list[Row], notes: list[str]) -> list[Row]:
    """Leave out the lines that begin with #, unless they have the cells of a row."""
    width = usual_width(body)
    kept = [row for row in body if len(row[1]) == width or not row[1][0].startswith("#")]
    if width == 1 or len(kept) == len(body):
        return body
    notes.append(f"Skipped {len(body) - len(kept)} comment line(s) that begin with #.")
    return kept


def _without_margins(body: list[Row], has_header: bool, notes: list[str]) -> list[Row]:
    """Leave out the units and further headers above the numbers, and the footnotes below."""
    width = usual_width(body)
    numeric = numeric_places([cells for _, cells in first_rows(body) if len(cells) == width])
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
    for line, cells in body:
        if len(cells) < width or _has_text(cells[count:]):
            raise ValueError(
                f"Line {line} has {len(cells)} cell(s), but the table has {count} columns. "
                f"Mend it, or give {option('skip', line)}, or name the right "
                f"{option('delimiter')}."
            )
    padded = ((cells + [""] * (count - len(cells)))[:count] for _, cells in body)
    return list(zip(*padded, strict=True))


def _has_text(cells: list[str] | tuple[str, ...]) -> bool:
    return any(map(str.strip, cells))


def _opening(row: Row) -> str:
    return repr(" ".join(cell for cell in row[1] if cell)[:48])
