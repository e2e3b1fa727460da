"""From a file's bytes to its rows of cells."""

from __future__ import annotations

import codecs
import csv
import io
import os
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple

from depthlib.reader._numbers import Stored, is_number

Source = str | os.PathLike[str] | IO[bytes] | IO[str]
Row = tuple[int, list[str]]  # the line on which it begins, and its cells

MOST_BYTES = 100_000_000
SAMPLE = 200  # rows, from which the delimiter and the header are judged
WHOLE_LINE = "\0"  # the delimiter of a single column
DELIMITERS = ("\t", ";", "|", ",", " ", WHOLE_LINE)  # the first wins a tie
DELIMITER_NAMES = {"tab": "\t", r"\t": "\t", "space": " "}
MARKED_ENCODINGS = {  # the longer marks first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t\r\n])|([^ \t\r\n]+)')
BADLY_SPLIT = re.compile(r"[-+\d.]*\d[,;|\s][-+\d.,;|\s]*")  # such as 5;2


class Grid(NamedTuple):
    """The rows of a file that are not empty."""

    rows: list[Row]
    delimiter: str  # a spreadsheet counts as comma-separated


def read_bytes(source: Source) -> bytes:
    """Return the contents of a path or of an open file, up to the limit."""
    if isinstance(source, str | os.PathLike):
        try:
            with Path(source).open("rb") as file:
                return read_bytes(file)
        except OSError as error:
            raise type(error)(
                f"Cannot read {source}: {error.strerror}. Give the path of a table."
            ) from None
    if not hasattr(source, "read"):
        raise TypeError(
            f"source must be a path or an open file, not a {type(source).__name__}."
        )
    content = source.read(MOST_BYTES + 1)
    _check_size(len(content), "The file")
    return content.encode() if isinstance(content, str) else content


def _check_size(size: int, subject: str) -> None:
    if size > MOST_BYTES:
        raise ValueError(
            f"{subject} has over {MOST_BYTES // 10**6} MB, which is the limit. Keep fewer rows "
            "or columns, or load it in Python and pass the array to a depth."
        )


def read_grid(
    content: bytes,
    delimiter: str | None,
    decimal: str | None,
    encoding: str | None,
    sheet: str | None,
    notes: list[str],
) -> Grid:
    """Split a text file or a workbook. Each guess that may surprise goes into `notes`."""
    if content.startswith(b"PK\3\4"):
        return Grid(_filled(_sheet_rows(content, sheet, notes)), ",")
    if sheet is not None:
        raise ValueError("Only an xlsx file has sheets. Leave out --sheet.")
    text = _decode(content, encoding, notes).lstrip("\ufeff").rstrip("\x1a\0")
    if re.search(r"[\0-\x08\x0e-\x1a]", text):
        raise ValueError(
            "The file is neither text nor xlsx. Unpack it, or save it as CSV or xlsx."
        )
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):  # a line that Excel honours
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    if delimiter is None and decimal == "," and all(_merit(text[:1_000_000], WHOLE_LINE)[:2]):
        delimiter = WHOLE_LINE
    if delimiter is None:
        delimiter = max(DELIMITERS, key=lambda each: _merit(text[:1_000_000], each))
    delimiter = DELIMITER_NAMES.get(delimiter, delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise ValueError(f"--delimiter must be one character, tab or space, not {delimiter!r}.")
    return Grid(_filled(_split(text, delimiter)), delimiter)


def usual_width(rows: list[Row]) -> int:
    """Return the commonest number of cells; that of the later rows wins a tie."""
    return Counter(len(cells) for _, cells in reversed(rows)).most_common(1)[0][0]


def _filled(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if any(map(str.strip, row[1]))]


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    marked = [name for mark, name in MARKED_ENCODINGS.items() if content.startswith(mark)]
    start = content[:400]
    if encoding is None and marked:
        encoding = marked[0]
    elif encoding is None and 0 < len(start) < 4 * start.count(0):
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"--encoding {encoding} is unknown. Try utf-8 or cp1252.") from None
    except UnicodeError:
        if encoding is not None:
            raise ValueError(
                f"The file is not text in {encoding}. Name its encoding with --encoding, or "
                "save it as CSV or xlsx."
            ) from None
    notes.append("Read as Windows-1252. If names look wrong, give --encoding.")
    return content.decode("cp1252", errors="replace")


def _split(text: str, delimiter: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline="")
    if delimiter == " ":
        for number, line in enumerate(lines, 1):
            yield number, [bare or q.replace('""', '"') for q, bare in WORD.findall(line)]
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number:
                _check_quotes(cells, delimiter)
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f"Line {number} has a quote mark that is never closed, or an endless cell. Mend it."
        ) from None


def _check_quotes(cells: list[str], delimiter: str) -> None:
    """Refuse a cell that has swallowed rows of numbers, as one does after a lone quote."""
    for cell in cells:
        later = [line.split(delimiter) for line in cell.splitlines()[1:]]
        if any(len(parts) > 1 and any(map(is_number, parts)) for parts in later):
            raise csv.Error


def _merit(text: str, delimiter: str) -> tuple[bool, bool, bool]:
    """Say whether a delimiter gives numbers, cuts none badly, and fits the header."""
    rows: list[Row] = []
    try:
        rows.extend(islice((row for row in _split(text, delimiter) if any(row[1])), SAMPLE))
    except ValueError:
        rows = [(0, line.split(delimiter)) for line in text.splitlines()[:SAMPLE] if line]
    if not rows or ((width := usual_width(rows)) == 1) != (delimiter == WHOLE_LINE):
        return False, False, False
    table = [cells for _, cells in rows if len(cells) == width]
    numeric = [len(cells) == width and any(map(is_number, cells)) for _, cells in rows]
    if 2 * sum(numeric) < len(table) - 1 or not any(numeric):
        return False, False, False
    bad = sum(any(map(_is_badly_split, row)) for row in table)
    first = numeric.index(True)
    return True, 2 * bad < len(table), first == 0 or len(rows[first - 1][1]) == width


def _is_badly_split(cell: str) -> bool:
    return cell.count('"') % 2 == 1 or (
        bool(BADLY_SPLIT.fullmatch(cell)) and not is_number(cell)
    )


def _sheet_rows(content: bytes, sheet: str | None, notes: list[str]) -> list[Row]:
    import openpyxl

    damaged = "The file is damaged, or an archive but no xlsx. Save it as CSV or xlsx."
    try:
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except zipfile.BadZipFile:
        raise ValueError(damaged) from None
    _check_size(sum(part.file_size for part in parts), "Unpacked, the workbook")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they are about styles
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            names = [each.title for each in book.worksheets if each.sheet_state == "visible"]
            for name in names if sheet is None else {sheet} & set(book.sheetnames):
                if rows := _filled(_cells(book[name])):
                    if sheet is None and len(names) > 1:
                        notes.append(f"Read the sheet {name!r}. --sheet picks another.")
                    width = max(len(cells) for _, cells in rows)
                    return [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise ValueError(damaged) from None
    if sheet is not None:
        raise ValueError(f"No sheet {sheet!r} has cells. Give --sheet one of {names}.")
    return []


def _cells(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = [
            Stored(v) if type(v) in (int, float) else "" if v is None else str(v)
            for v in values
        ]
        while cells and not cells[-1]:
            cells.pop()
        yield line, cells
