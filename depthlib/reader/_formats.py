"""Tell a file's format by its content, and pass it to the module that reads it."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
from collections.abc import Callable
from typing import Any

from depthlib.reader._arff import read_arff
from depthlib.reader._grid import Grid, Hints, check_encoding, decode, read_bytes, split_text
from depthlib.reader._libraries import reading
from depthlib.reader._parquet import read_parquet
from depthlib.reader._sheets import read_workbook
from depthlib.reader._statistical import read_stata, read_with_readstat
from depthlib.reader._words import option

PACKINGS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01[\x00\x01]")
READSTAT = {  # The mark of each format, with its name and the function of pyreadstat.
    rb"\$FL[23]@": ("SPSS", "read_sav"),
    rb"\x00{12}\xc2\xea\x81\x60": ("SAS", "read_sas7bdat"),
    rb"HEADER RECORD\*{7}LIB": ("SAS", "read_xport"),
}
CONTROLS = [chr(code) for code in [*range(9), *range(14, 27)]]  # No table has these.
ARFF = re.compile(r"(?i)(?:\s|%[^\r\n]*+)*+@relation\s")


def read_grid(
    content: bytes, hints: Hints, encoding: str | None, sheet: str | None, notes: list[str]
) -> Grid:
    """Return the rows of a file in any format. What may surprise goes into `notes`."""
    check_encoding(encoding)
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
        return read_parquet(content)
    if STATA.match(content):
        return read_stata(content, encoding, notes)
    for mark, (kind, function) in READSTAT.items():
        if re.match(mark, content):
            return read_with_readstat(content, kind, function, encoding, notes)
    text = decode(content, encoding, notes).lstrip("\ufeff").rstrip("\x1a\0")
    if places := [text.find(control) for control in CONTROLS if control in text]:
        line = 1 + text.count("\n", 0, min(places))
        raise ValueError(
            "The file is neither text nor xlsx, xls, ODS, Parquet, Stata, SPSS or SAS: line "
            f"{line} has the control character {text[min(places)]!r}. Delete it, or save the "
            "file as CSV or xlsx."
        )
    if ARFF.match(text):
        return read_arff(text, hints.skip)
    return split_text(text, hints, notes)
