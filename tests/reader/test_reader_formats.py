"""Each format must give the table that was saved in it."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from saved_tables import ods, saved, zipped

from depthlib import read_table
from depthlib.reader import _grid

FRAME = pd.DataFrame({"x": [0.1, 4.0, -2.25], "y": [7, 3, 5], "kind": ["a", "b", "a"]})
ROWS = [list(FRAME), *FRAME.to_numpy().tolist()]


def read(content, **options):
    return read_table(io.BytesIO(content), **options)


def book_of(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def spss(folder):
    labels = {"kind": {1: "a", 2: "b"}, "y": {7: "agree"}}
    pytest.importorskip("pyreadstat").write_sav(
        FRAME.assign(kind=[1, 2, 1]), folder / "t.sav", variable_value_labels=labels
    )
    return (folder / "t.sav").read_bytes()


def stata(version):
    frame = FRAME.astype({"x": "float32", "kind": "category"})
    labels = {"y": {7: "agree"}}
    return saved(frame.to_stata, write_index=False, version=version, value_labels=labels)


ARFF = b"""@RELATION t
@attribute x integer
@attribute\t'y' real [0, 9]
@attribute kind {a, b}
@attribute seen date "yyyy-MM-dd"
@data
0.1,7,a,2020-01-01
4,3,'b',?
{0 -2.25, 1 5, 3 2020-01-03}
"""
CSV = FRAME.to_csv(index=False).encode()
FORMATS = {  # how to make it, its first line of data, and the module that it needs
    "gzip": (lambda _: gzip.compress(CSV), 2, None),
    "bzip2": (lambda _: bz2.compress(CSV), 2, None),
    "xz": (lambda _: lzma.compress(CSV), 2, None),
    "old Stata": (lambda _: stata(114), 1, None),
    "Stata": (lambda _: stata(118), 1, None),
    "Parquet": (
        lambda _: saved(FRAME.astype({"x": "float32"}).to_parquet),
        1,
        "pyarrow.parquet",
    ),
    "SPSS": (spss, 1, "pyreadstat"),
    "ODS": (lambda _: ods(FRAME), 2, "python_calamine"),
    "xls": (lambda _: Path(__file__).with_suffix(".xls").read_bytes(), 2, "python_calamine"),
    "ARFF": (lambda _: ARFF, 7, "arff"),
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_format(name, tmp_path, monkeypatch):
    make, first, module = FORMATS[name]
    if module:
        pytest.importorskip(module)
    content = make(tmp_path)
    table = read(content, group="kind")
    assert table.data.to_dict("list") == FRAME[["x", "y"]].to_dict("list")
    assert table.groups.tolist() == ["a", "b", "a"]
    assert table.lines == [first, first + 1, first + 2]
    with pytest.raises(ValueError, match="damaged"):
        read(content[: len(content) // 2])
    if module:
        monkeypatch.setitem(sys.modules, module, None)
        with pytest.raises(ValueError, match=r'pip install "\.\[formats\]"'):
            read(content)


def test_the_limit_holds_after_unpacking(monkeypatch):
    pytest.importorskip("pyarrow")
    numbers = pd.DataFrame({"x": [1.5] * 50_000})
    words = pd.DataFrame({"x": 1.5, "text": ["a" * 1000] * 500})
    monkeypatch.setattr(_grid, "MOST_BYTES", 100_000)
    packed = gzip.compress(numbers.to_csv(index=False).encode())
    for content in (packed, saved(numbers.to_parquet), saved(words.to_parquet)):
        with pytest.raises(ValueError, match=r"Unpacked.*the limit"):
            read(content)


def test_merged_cells_are_filled_and_hidden_ones_left_out():
    rows = [["Birds"], ["site", "x", "old", "y"], ["A", 1, 0, 7], [None, 4, 0, 3]]
    book = book_of([*rows, ["B", 9, 0, 9], ["C", 2, 0, 5], []])
    for cells in ("A1:D1", "A3:A4", "A6:A7", "B6:B7", "D6:D7"):
        book.active.merge_cells(cells)
    book.active.row_dimensions[5].hidden = book.active.column_dimensions["C"].hidden = True
    table = read(saved(book.save), group="site")
    assert table.data.to_dict("list") == {"x": [1, 4, 2], "y": [7, 3, 5]}
    assert table.groups.tolist() == ["A", "A", "C"] and table.lines == [3, 4, 6]
    assert sum("hidden" in note or "merged" in note for note in table.notes) == 3


@pytest.mark.parametrize("result", [None, b"0", b"8"])
def test_formulas_need_their_results(result):
    content = saved(book_of([["x", "y"], [1.5, "=4+4"], [4, "=4+4"]]).save)
    if result:
        archive = zipfile.ZipFile(io.BytesIO(content))
        stored = b"</f><v>" + result + b"</v>"
        parts = {name: archive.read(name) for name in archive.namelist()}
        content = zipped({name: xml.replace(b"</f>", stored) for name, xml in parts.items()})
    if result == b"8":
        assert read(content).data.y.tolist() == [8, 8]
    else:
        with pytest.raises(ValueError, match=r"Line 2, column 'y'.*never calculated"):
            read(content)
    assert read(content, columns=["x"]).data.x.tolist() == [1.5, 4]


@pytest.mark.parametrize(
    "cover",
    [
        [["Read me"], ["The data follow."]],
        [["Title", "Birds"], ["Year", 2020], ["By", "us"], ["Version", 2]],
        [["Title", "Birds"], ["Year", 2020], ["Version", 2], ["Rows", 12]],
        [["Contents"], [1, "Data"], [2, "Notes"], [3, "Sources"]],
    ],
)
def test_the_sheet_with_the_data_is_found(cover):
    book = book_of(cover)
    sheet = book.create_sheet("data")
    for row in ROWS:
        sheet.append(row)
    table = read(saved(book.save))
    assert table.data.x.tolist() == FRAME.x.tolist() and "'data'" in table.notes[0]


def test_a_sheet_with_many_limits_is_not_passed_over():
    book = book_of([["lead"], *([f"<0.{i}" if i % 4 else i] for i in range(1, 13))])
    sheet = book.create_sheet("other")
    for row in ROWS:
        sheet.append(row)
    assert read(saved(book.save), censored="limit").data.lead.tolist()[2:4] == [0.3, 4]
