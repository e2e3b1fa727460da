"""The files of Stata, SPSS and SAS, with their dates, labels and levels of measurement."""

from __future__ import annotations

import io
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

from depthlib.reader import _grid
from depthlib.reader._declared import CLASSES, DATES, NUMBERS, TEXT, Typed, typed_grid
from depthlib.reader._grid import Declared, Grid, check_size
from depthlib.reader._libraries import optional, reading
from depthlib.reader._numbers import Labelled, to_cell
from depthlib.reader._words import option

STATA_DATE = re.compile(r"%-?[td]")
SPSS_OR_SAS_DATE = re.compile(
    r"(?i)(([AEJS]|DT|WEEK|WORD|NL)?DAT(E|ETIME|EAMPM|M|X)|[DM]?TIME(AMPM)?|YMDHMS|(MO|Q|WK)YR"
    r"|WKDAY|MON(TH|YY|NAME)|(YYMMDD|MMDDYY|DDMMYY|YYMM|MMYY|YYQR?)[BCDNPS]?|YYMON|JULIAN|TOD"
    r"|(IS|B|E)8601[A-Z]{2}|HHMM|MMSS|YEAR|QTR|WEEK[UVW])[\d.]*"
)
# Latin-1 has a character for each byte. So a text that was read in it can be decoded anew, by
# any encoding that Python knows.
RAW = "ISO-8859-1"


def read_stata(content: bytes, encoding: str | None, notes: list[str]) -> Grid:
    """Return the table. pandas tells the formats and the labels only in private attributes."""
    import pandas as pd
    from pandas.io.stata import StataReader

    class RawReader(StataReader):
        def _set_encoding(self) -> None:
            self._encoding = RAW

    decode, columns = _decoder(encoding, notes), []
    # As objects, the rows share a long text that the file stores once.
    with reading("Stata"), pd.option_context("future.infer_string", False):
        file: Any = RawReader(io.BytesIO(content))
        frame = file.read(convert_dates=False, convert_categoricals=False)
        sets = file.value_labels()
        for name, form, labels in zip(frame, file._fmtlist, file._lbllist, strict=True):
            if STATA_DATE.match(form):
                again: Any = RawReader(io.BytesIO(content))
                dates = partial(again.read, columns=[name])
                columns.append(_dates(decode(name), frame[name], dates))
            else:
                columns.append(_column(frame[name], sets.get(labels, {}), "unknown", decode))
    return typed_grid(columns)


def read_with_readstat(
    content: bytes, kind: str, function: str, encoding: str | None, notes: list[str]
) -> Grid:
    """Return the table of an SPSS or SAS file, by that function of pyreadstat."""
    pyreadstat = optional("pyreadstat", kind)

    def read(read_as: str | None, **options: Any) -> tuple[Any, Any]:
        return getattr(pyreadstat, function)(io.BytesIO(content), encoding=read_as, **options)

    def read_dates(name: str, form: str) -> Any:
        periods = [form] if "YR" in form else None  # pyreadstat does not know these formats.
        return read(read_as, usecols=[name], extra_date_formats=periods)[0]

    with reading(kind):
        meta = read(RAW, metadataonly=True)[1]
        row_size = max(sum(meta.variable_storage_width.values()), 1)
        check_size(row_size * (meta.number_rows or 0))
        # Some files do not state their length, so we read no more than one row too many.
        most = _grid.MOST_BYTES // row_size + 1
        read_as = None if encoding is None else RAW
        try:
            frame, meta = read(read_as, disable_datetime_conversion=True, row_limit=most)
        except (UnicodeError, pyreadstat.ReadstatError):  # It may declare a wrong encoding.
            read_as = RAW
            frame, meta = read(read_as, disable_datetime_conversion=True, row_limit=most)
        check_size(row_size * len(frame))
        decode, columns = str if read_as is None else _decoder(encoding, notes), []
        for name, values in frame.items():
            form = meta.original_variable_types.get(name) or ""
            if SPSS_OR_SAS_DATE.fullmatch(form) and values.dtype.kind == "f":
                columns.append(_dates(decode(name), values, partial(read_dates, name, form)))
            else:
                labels = meta.variable_value_labels.get(name, {})
                columns.append(_column(values, labels, meta.variable_measure.get(name), decode))
    return typed_grid(columns)


def _decoder(encoding: str | None, notes: list[str]) -> Callable[[str], str]:
    """Return what decodes a raw text. It never refuses, as the column may not be used."""

    @cache
    def decode(text: str) -> str:
        with suppress(UnicodeError):
            return text.encode(RAW).decode(encoding or "utf-8")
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


def _dates(name: str, numbers: Any, read_as_dates: Callable[[], Any]) -> Typed:
    """Return a column of dates. If one is beyond the calendar, their numbers stand for them."""
    with suppress(ValueError, OverflowError):
        pairs = zip(_cells(read_as_dates().iloc[:, 0]), numbers.tolist(), strict=True)
        return Typed(
            name, Declared(DATES), [text and Labelled.of(text, x) for text, x in pairs]
        )
    return Typed(name, Declared(DATES), _cells(numbers))


def _cells(series: Any) -> list[str]:
    if series.dtype == "float32":  # Else 0.1 would become 0.10000000149.
        series = series.astype(str).astype(float)
    return list(map(to_cell, series.astype(object).where(series.notna(), None).tolist()))
