"""Tell a file's format by its content, and pass it to a library that reads it."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
from collections.abc import Callable, Iterable
from typing import Any

from depthlib.reader._grid import (
    Grid,
    Hints,
    check_size,
    decode,
    filled,
    read_bytes,
    split_text,
)
from depthlib.reader._libraries import optional, reading
from depthlib.reader._numbers import to_cell
from depthlib.reader._sheets import read_workbook
from depthlib.reader._words import option

Columns = list[tuple[str, list[str]]]  # the name and the cells of each

PACKINGS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01[\x00\x01]")
ARFF = re.compile(r"(?i)(?:\s|%[^\r\n]*+)*+@relation\s")
BYTES_A_CELL = 8


def read_grid(
    content: bytes,
    hints: Hints,
    encoding: str | None,
    sheet: str | None,
    notes: list[str],
) -> Grid:
    """Return the rows of a file in any format. What may surprise goes into `notes`."""
    for mark, unpack in PACKINGS.items():
        if re.match(mark, content):
            with reading("a packed file"), unpack(io.BytesIO(content)) as file:
                content = read_bytes(file, "Unpacked, the file")
    if content.startswith(WORKBOOKS):
        return Grid(read_workbook(content, sheet, notes), ",")
    if sheet is not None:
        raise ValueError(
            f"Only an xlsx, xls or ODS file has sheets. Leave out {option('sheet')}."
        )
    if content.startswith(b"PAR1\x15"):
        return _grid(_parquet(content))
    if content.startswith((b"$FL2@", b"$FL3@")):
        return _grid(_spss(content, encoding))
    if STATA.match(content):
        return _grid(_stata(content))
    text = decode(content, encoding, notes).lstrip("\ufeff").rstrip("\x1a\0")
    if control := re.search(r"[\0-\x08\x0e-\x1a]", text):
        line = 1 + text.count("\n", 0, control.start())
        raise ValueError(
            "The file is neither text nor xlsx, xls, ODS, Parquet, Stata or SPSS: line "
            f"{line} has the control character {control[0]!r}. Delete it, or save the file as "
            "CSV or xlsx."
        )
    if ARFF.match(text):
        return _arff(text)
    return split_text(text, hints, notes)


def _grid(columns: Columns) -> Grid:
    rows = map(list, zip(*(cells for _, cells in columns), strict=True))
    return Grid(filled(enumerate(rows, 1)), ",", [name for name, _ in columns])


def _cells(series: Any) -> list[str]:
    if series.dtype == "float32":  # so that 0.1 does not become 0.10000000149
        series = series.astype(str).astype(float)
    return list(map(to_cell, series.astype(object).where(series.notna(), None).tolist()))


def _labelled(codes: list[str], labels: Iterable[object]) -> list[str]:
    """Return the labels if every code has one. A scale with named ends stays numbers."""
    pairs = list(zip(codes, labels, strict=True))
    if all(isinstance(label, str) for code, label in pairs if code):
        return [code and str(label) for code, label in pairs]
    return codes


def _parquet(content: bytes) -> Columns:
    parquet = optional("pyarrow.parquet", "Parquet")
    with reading("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(content))
        meta, size = file.metadata, 0
        check_size(BYTES_A_CELL * meta.num_rows * meta.num_columns, "Unpacked, the table")
        columns: Columns = [(name, []) for name in file.schema_arrow.names]
        for batch in file.iter_batches(batch_size=1024, use_threads=False):
            size += batch.nbytes
            check_size(size, "Unpacked, the table")
            for (_, cells), array in zip(columns, batch.columns, strict=True):
                if array.type == "float32":
                    array = array.cast("string").cast("float64")
                cells += map(to_cell, array.to_pylist())
    if columns and columns[-1][0] == "__index_level_0__":  # pandas' unnamed row names
        return [("", columns[-1][1]), *columns[:-1]]
    return columns


def _stata(content: bytes) -> Columns:
    import pandas as pd

    with reading("Stata"):
        codes = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
        try:
            labels = pd.read_stata(io.BytesIO(content))
        except ValueError:  # two codes share a label
            labels = codes
        return [(name, _labelled(_cells(codes[name]), labels[name])) for name in codes.columns]


def _spss(content: bytes, encoding: str | None) -> Columns:
    read = optional("pyreadstat", "SPSS").read_sav
    with reading("SPSS"):
        _, meta = read(io.BytesIO(content), metadataonly=True, encoding=encoding)
        row_size = sum(meta.variable_storage_width.values())
        check_size(row_size * (meta.number_rows or 0), "Unpacked, the table")
        frame, meta = read(io.BytesIO(content), encoding=encoding)
        labels = meta.variable_value_labels
        return [
            (
                name,
                _labelled(_cells(codes), codes.map(labels[name]) if name in labels else codes),
            )
            for name, codes in frame.items()
        ]


def _arff(text: str) -> Grid:
    arff = optional("arff", "ARFF")
    rows = re.split(r"\r\n?|\n", text)
    lines = [n for n, row in enumerate(rows, 1) if row.strip()[:1] not in ("", "%", "@")]
    # The library knows no dates, and would cut the decimals off an "integer".
    declared = r"""(?i)^\s*@attribute\s+('[^']*'|"[^"]*"|\S+)\s+"""
    for place, row in enumerate(rows):
        if "@" in row:
            row = re.sub(declared + r"date\b.*", r"@attribute \1 string", row)
            row = re.sub(declared + r"(integer|real|numeric)\b.*", r"@attribute \1 real", row)
            rows[place] = re.sub(r"(?i)^\s*(@relation|@attribute)\s+", r"\1 ", row)
    with reading("ARFF"):
        table = arff.loads("\n".join(rows), return_type=arff.DENSE_GEN)
        names = [name for name, _ in table["attributes"]]
        check_size(2 * len(lines) * len(names), "Unpacked, the table")  # it may be sparse
        cells = [list(map(to_cell, row)) for row in table["data"]]
        return Grid(filled(zip(lines, cells, strict=True)), ",", names)
