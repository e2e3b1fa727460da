"""The files of Stata, SPSS and SAS, with their dates, labels and levels of measurement."""

from __future__ import annotations

import codecs
import io
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from depthlib.reader import _grid
from depthlib.reader._date_formats import date_cells
from depthlib.reader._declared import CLASSES, DATES, NUMBERS, TEXT, Typed, typed_grid
from depthlib.reader._grid import Declared, Grid, check_size
from depthlib.reader._libraries import optional, reading
from depthlib.reader._numbers import Labelled, to_cell
from depthlib.reader._words import option

STATA_DATE = re.compile(r"%-?[td]")
STATA_IN_UTF8 = re.compile(rb"<stata_dta><header><release>(?!117)")
STATA_LONG_TEXT = re.compile(rb"(?s)(?<=GSO.{12}\x82.{4})[^\0]+")
# Latin-1 has a character for each byte. So a text that was read in it can be decoded anew, by
# any encoding that Python knows.
RAW = "ISO-8859-1"


def read_stata(content: bytes, encoding: str | None, notes: list[str]) -> Grid:
    """Return the table. pandas reads Latin-1 in an old file, and wherever UTF-8 fails."""
    import pandas as pd

    def read(**options: Any) -> tuple[Any, Any]:
        file: Any = pd.read_stata(io.BytesIO(content), iterator=True)
        with file:
            return file.read(convert_categoricals=False, **options), file.value_labels()

    is_utf8, columns = STATA_IN_UTF8.match(content), []
    if is_utf8:
        content = _with_valid_long_texts(content, notes)
    # As objects, the rows share a long text that the file stores once.
    with reading("Stata"), pd.option_context("future.infer_string", False):
        with warnings.catch_warnings(record=True) as failures:
            warnings.simplefilter("default", UnicodeWarning)
            frame, sets = read(convert_dates=False)
        decode = str if is_utf8 and not failures else _decoder(encoding, notes)
        fields = _formats_and_labels(content, frame.shape[1])
        for (name, values), form, labels in zip(frame.items(), *fields, strict=True):
            if not STATA_DATE.match(form):
                columns.append(_column(values, sets.get(labels, {}), "unknown", decode))
                continue
            dates = values
            with suppress(ValueError, OverflowError):  # One may be beyond the calendar.
                dates = read(columns=[name])[0][name]
            columns.append(_dates(decode(name), values, _cells(dates)))
    return typed_grid(columns)


def _formats_and_labels(content: bytes, count: int) -> list[list[str]]:
    """Return each column's format, and the name of its labels. pandas tells neither."""
    if content.startswith(b"<"):
        tags = rb"(?s)<formats>(.*?)</formats><value_label_names>(.*?)</value_label_names>"
        lists = re.findall(tags, content)[0]
    else:
        # An old file has a header; a type, a name and a sort key for each column; and the two.
        release = content[0]
        header = {102: 40, 103: 42, 104: 42, 105: 60}.get(release, 109)
        name_size = 9 if release < 110 else 33
        format_size = 7 if release < 105 else 12 if release < 114 else 49
        start = header + count * (1 + name_size + 2) + 2
        middle = start + count * format_size
        lists = content[start:middle], content[middle : middle + count * name_size]
    return [
        [
            _text(each[c * len(each) // count : (c + 1) * len(each) // count])
            for c in range(count)
        ]
        for each in lists
    ]


def _text(field: bytes) -> str:
    """Return a field's text as pandas would."""
    raw = field.partition(b"\0")[0]
    with suppress(UnicodeError):
        return raw.decode()
    return raw.decode(RAW)


def _with_valid_long_texts(content: bytes, notes: list[str]) -> bytes:
    """Put ? for each byte of a long text that is not UTF-8, as pandas would refuse the file."""
    head, tag, rest = content.partition(b"</data><strls>")
    valid = STATA_LONG_TEXT.sub(
        lambda text: text[0].decode(errors="surrogateescape").encode(errors="replace"), rest
    )
    if valid == rest:
        return content
    notes.append("Some long text is not UTF-8, and has ? in place of those letters.")
    return head + tag + valid


def read_with_readstat(
    content: bytes, kind: str, function: str, encoding: str | None, notes: list[str]
) -> Grid:
    """Return the table of an SPSS or SAS file, by that function of pyreadstat."""
    pyreadstat = optional("pyreadstat", kind)

    def read(read_as: str | None, **options: Any) -> tuple[Any, Any]:
        return getattr(pyreadstat, function)(io.BytesIO(content), encoding=read_as, **options)

    with reading(kind):
        meta = read(RAW, metadataonly=True)[1]
        row_size = max(sum(meta.variable_storage_width.values()), 1)
        check_size(row_size * (meta.number_rows or 0))
        # Some files do not state their length, so we read no more than one row too many.
        most = _grid.MOST_BYTES // row_size + 1
        try:
            # pyreadstat silently drops the end of a text that is not the UTF-8 it should be.
            is_ours_to_decode = (
                encoding is not None
                or read(None, metadataonly=True)[1].file_encoding == "UTF-8"
            )
            read_as = RAW if is_ours_to_decode else None
            frame, meta = read(read_as, disable_datetime_conversion=True, row_limit=most)
        except (UnicodeError, pyreadstat.ReadstatError):  # It may declare a wrong encoding.
            read_as = RAW
            frame, meta = read(read_as, disable_datetime_conversion=True, row_limit=most)
        check_size(row_size * len(frame))
        decode, columns = str if read_as is None else _decoder(encoding, notes), []
        for name, values in frame.items():
            form = meta.original_variable_types.get(name) or ""
            if values.dtype.kind == "f" and (dates := date_cells(kind, form, values.tolist())):
                columns.append(_dates(decode(name), values, dates))
            else:
                labels = meta.variable_value_labels.get(name, {})
                columns.append(_column(values, labels, meta.variable_measure.get(name), decode))
    return typed_grid(columns)


def _decoder(encoding: str | None, notes: list[str]) -> Callable[[str], str]:
    """Return what decodes a raw text. It never refuses, as the column may not be used."""

    @cache
    def decode(text: str) -> str:
        if max(text, default="") > "\xff":  # pandas has read it as UTF-8.
            return text
        with suppress(UnicodeError):
            return text.encode(RAW).decode(encoding or "utf-8")
        with suppress(UnicodeError):  # The width of its field may have cut the last letter.
            whole_letters = codecs.getincrementaldecoder("utf-8")().decode(text.encode(RAW))
            if encoding is None and not whole_letters.isascii():
                return whole_letters
        note = (
            f"Some text is not {encoding or 'UTF-8'}, and was read as Windows-1252. If names "
            f"look wrong, give {option('encoding')}."
        )
        if note not in notes:
            notes.append(note)
        return text.encode(RAW).decode("cp1252", errors="replace")

    return decode


def _column(
    values: Any, labels: Any, measure: str | None, decode: Callable[[str], str]
) -> Typed:
    """Return a column of numbers or text. If all codes have labels, those are its cells."""
    name, cells = decode(values.name), _cells(values)
    if values.dtype.kind not in "iuf":
        cells = list(map(decode, cells))
        names = {decode(code): decode(label) for code, label in labels.items()}
        if set(cells) <= {"", *names}:
            cells = [cell and names[cell] for cell in cells]
        return Typed(name, Declared(TEXT), cells)
    named = {
        float(code): decode(label)
        for code, label in labels.items()
        if not isinstance(code, str)
    }
    is_class = measure == "nominal"
    if named and set(values.dropna()) <= set(named):
        labelled = {code: Labelled.of(label, code) for code, label in named.items()}
        cells = [labelled.get(code, "") for code in values.tolist()]
        is_class = measure != "scale"
    return Typed(name, Declared(CLASSES if is_class else NUMBERS, named), cells)


def _dates(name: str, numbers: Any, texts: list[str]) -> Typed:
    """Return a column whose cells show as dates, and count as their numbers."""
    pairs = zip(texts, numbers.tolist(), strict=True)
    return Typed(name, Declared(DATES), [text and Labelled.of(text, x) for text, x in pairs])


def _cells(series: Any) -> list[str]:
    if series.dtype == "float32":  # Else 0.1 would become 0.10000000149.
        series = series.astype(str).astype(float)
    return list(map(to_cell, series.astype(object).where(series.notna(), None).tolist()))
