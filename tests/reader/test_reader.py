"""Every way to save one table must give that table, or an error with its cure."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from depthlib import read_table
from depthlib.reader import _grid

NAMES = ["Zoë", "Ann Lee", "O'Neil, Jr.", "Bo"]
VALUES = [[1234.5, -2.25], [987.0, 0.125], [20000.75, 3.5], [-1500.25, 12.0]]
FRAME = pd.DataFrame(VALUES, pd.Index(NAMES, name="name"), ["mass", "span"])


def read(content, **options):
    return read_table(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"s{number}")
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@given(
    delimiter=st.sampled_from([",", ";", "\t", "|", " ", "   ", ", "]),
    marks=st.sampled_from([".", ",", ".,", ",.", ", ", ",\xa0", ".'"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([None, "Birds", "Birds of the 2020 survey, in grams", "padded"]),
    index=st.sampled_from([None, "R", "pandas"]),
    has_header=st.booleans(),
    gaps=st.booleans(),
)
def test_every_saved_form_gives_the_same_table(
    delimiter, marks, encoding, end, title, index, has_header, gaps
):
    def number(value):
        text = f"{value:,}" if len(marks) == 2 else str(value)
        return text.translate(str.maketrans(".,"[: len(marks)], marks))

    def line(cells):
        return delimiter.join(f'"{c}"' if delimiter[0] in c else c for c in cells)

    rows = [[name, *map(number, row)] for name, row in zip(NAMES, VALUES, strict=True)]
    if index:
        rows = [[str(i + (index == "R")), *row] for i, row in enumerate(rows)]
    header = ['""'] * (index == "pandas") + ["name", "mass", "span"]
    lines = [line(header)] * has_header + [line(row) for row in rows]
    if gaps:
        lines[2:2] = ["", delimiter * 2]
    if title:
        lines.insert(0, title + delimiter * (len(rows[0]) - 1) * (title == "padded"))
    data = read((end.join(lines) + end * gaps).encode(encoding)).data
    assert data.to_numpy().tolist() == VALUES and list(data.index) == NAMES
    assert list(data) == ["mass", "span"] or not has_header


def test_a_workbook_keeps_its_numbers_whatever_the_decimal_mark():
    rows = [["Title"], [], [None, "x", "y"], [None, 1.234, "2,5"], [None, 7, 3.125]]
    table = read(workbook([], rows, [["z"], [4]]))
    assert table.data.to_dict("list") == {"x": [1.234, 7], "y": [2.5, 3.125]}
    assert any("`sheet`" in note for note in table.notes)
    assert read(workbook(rows, [["z"], [4]]), sheet="s1").data.z.tolist() == [4]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x\n1,5\n2,25", {"x": [1.5, 2.25]}),
        ("1,5\n3,2", {"column_1": [1, 3], "column_2": [5, 2]}),
        ("1,5 2,5\n3,5 4,0", {"column_1": [1.5, 3.5], "column_2": [2.5, 4]}),
        ("length (mm)\n1.5\n2.5", {"length (mm)": [1.5, 2.5]}),
        ("site,x\nSite 123,5\nSite 456,7", {"x": [5, 7]}),
        ('"x"\n"1" 5.5\n"2" 3.5', {"x": [5.5, 3.5]}),
        (",x,y\n3,5,1\n8,3,4", {"x": [5, 3], "y": [1, 4]}),
        (",0,1\n0,5,1\n1,3,4", {"0": [5, 3], "1": [1, 4]}),
        ("0,1\n0.5,1.5\n3.5,4.5", {"0": [0.5, 3.5], "1": [1.5, 4.5]}),
        ("land,2019,2020\nA,5,1\nB,3,4", {"2019": [5, 3], "2020": [1, 4]}),
        ("n,x\n1,5\n2,3\n3,9", {"x": [5, 3, 9]}),
        ("plot id,x\n17,5\n4,3\n17,9", {"x": [5, 3, 9]}),
        ('x,y\n"1,234",5\n987,3', {"x": [1234, 987], "y": [5, 3]}),
        ("x;y\n1.234;5,5\n987;3", {"x": [1234, 987], "y": [5.5, 3]}),
        ("sep=;\nx;y\n1;5\n4;3", {"x": [1, 4], "y": [5, 3]}),
        ("# x y\n1e0 5\n# note on this\n4 \u22123", {"x": [1, 4], "y": [5, -3]}),
        ("n,x,y\na,1,5\nb,4,3\nTotal,5,", {"x": [1, 4], "y": [5, 3]}),
        ("firm,x\nShell,1\nEni,4\nTotal,9", {"x": [1, 4, 9]}),
        ("n,x,y\na,1,5\nb,4,3\nMean,2.5,4\nSD,2.12,1.41", {"x": [1, 4], "y": [5, 3]}),
        ("1,5\n4,3\n2,2\n9,1\n16,11", {"column_1": [1, 4, 2, 9], "column_2": [5, 3, 2, 1]}),
        (",7,9\nA,5,1\nB,3,4", {"7": [5, 3], "9": [1, 4]}),
        ("land,2020,2019\nA,2000,1\nB,3,4", {"2020": [2000, 3], "2019": [1, 4]}),
        ("PatientID,NO\n17,5\n4,3", {"NO": [5, 3]}),
        ("height\n58\n59\n60\n61\n62", {"height": [58, 59, 60, 61, 62]}),
        ("k,x\n" + "".join(f"{7 * i % 10},5\n" for i in range(10)), {"x": [5] * 10}),
        ("x,y,\n1,5,\n4,3,", {"x": [1, 4], "y": [5, 3]}),
        ("x,x\n$1.50,5%\n$4,3%", {"x": [1.5, 4], "x_2": [5, 3]}),
        ('x,note\n1,"two\nlines"\n4,', {"x": [1, 4]}),
        ("Survey 2024\nx y\n1 5\n4 3", {"x": [1, 4], "y": [5, 3]}),
    ],
)
def test_awkward_files(text, expected):
    assert read(text).data.to_dict("list") == expected


@pytest.mark.parametrize(
    ("text", "message", "cure", "first_column"),
    [
        (
            "x;y\n1,234;5\n2,500;3",
            "Line 2.*'1,234'.*decimal=','",
            {"decimal": ","},
            [1.234, 2.5],
        ),
        ("x\ty\n1.234\t5\n987\t3", "decimal=','", {"decimal": ","}, [1234, 987]),
        ("10,20\n.5,1.5\n2.5,3.5", "header=1", {"header": 1}, [0.5, 2.5]),
        ("x,2020\n1,5\n4,3", "'x'.*header=1", {"header": 1}, [1, 4]),
        ("0,1,2\n5,1,4\n3,8,2\n7,0,9\n1,1,6", "header=1", {"header": 1}, [5, 3, 7, 1]),
        ("40,45,60\n5,1,4\n3,8,2\n7,0,9\n1,1,6", "header=1", {"header": 1}, [5, 3, 7, 1]),
        ("n,x,y\na,**,**\nb,1,5\nc,4,3", "Line 2 has.*`skip`", {"skip": [2]}, [1, 4]),
        ("Title\nx\n1\n4", "`header`", {"header": 2}, [1, 4]),
        (
            "x,y\n1,5\n2,\n4,3\nNA,1",
            r"2 row.* 3, 5.*drop_missing=True",
            {"drop_missing": True},
            [1, 4],
        ),
        ("x,y\n1,5\n7,3O\n4,3", "Line 3, column 'y': '3O'", {"columns": ["x"]}, [1, 7, 4]),
        ("t\n1\n2\n3", "row numbers.*`columns`", {"columns": [1]}, [1, 2, 3]),
        ("x:y\n1:5\n4:3", "`delimiter`", {"delimiter": ":"}, [1, 4]),
    ],
)
def test_an_error_names_the_option_that_settles_it(text, message, cure, first_column):
    with pytest.raises(ValueError, match=message):
        read(text)
    assert read(text, **cure).data.iloc[:, 0].tolist() == first_column


@pytest.mark.parametrize("has_header", [True, False])
@pytest.mark.parametrize("row", range(4))
@pytest.mark.parametrize("columns", [["mass"], ["mass", "span"]])
@pytest.mark.parametrize("stray", ["12x", "<0.5", "inf", "1e999", "1.2.3"])
def test_a_stray_cell_is_named_wherever_it_is(has_header, row, columns, stray):
    frame = FRAME[columns].astype(object)
    frame.iloc[row, 0] = stray
    with pytest.raises(ValueError, match=f"Line {row + 1 + has_header}.*'{stray}'"):
        read(frame.to_csv(header=has_header))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"", {}, "empty"),
        (b"x,y\n", {}, "no rows"),
        (b"\x89PNG\r\n\x1a\n", {}, "neither text nor xlsx"),
        (b"\x1f\x8b\x08\0\1\2", {}, "damaged"),
        (b"PK\3\4 and no more", {}, "damaged"),
        (b"x,y\n1,5\n4\n6,7\n2,2", {}, "Line 3 has 1 cell"),
        (b"x,y\n1,5\n4,3,9\n6,7\n2,2", {}, "Line 3 has 3 cell"),
        (b'x,n\n1,"a\n4,b\n6,c\n2,d', {}, "Line 2 has a quote mark"),
        (b"x,y\n1,5", {"columns": ["xx"]}, "Did you mean 'x'"),
        (b"x,y\n1,5", {"columns": ["x"], "group": "x"}, "not the group"),
        (b"x,y\n1,5", {"encoding": "morse"}, "unknown"),
        (b"x,y\n1.5,3,1\n2.5,8,4", {}, "row names"),
        (b"x,y\n1,5", {"sheet": "s"}, "Only an xlsx"),
        (workbook([[1]]), {"sheet": "s"}, r"one of \['s0'\]"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files(content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


@given(st.text('12,.; \t\n"x#-', max_size=30))
def test_any_text_gives_finite_numbers_or_a_value_error(text):
    try:
        data = read(text).data
    except ValueError as error:
        assert str(error).endswith((".", "?", ",")) and str(error)[0] in "LTN"
    else:
        assert data.size and np.isfinite(data.to_numpy()).all()


def test_a_large_file_is_refused(monkeypatch):
    packed = workbook([[1, 2]] * 2000)
    monkeypatch.setattr(_grid, "MOST_BYTES", len(packed))
    for content in (b"1,2\n" * len(packed), packed):
        with pytest.raises(ValueError, match="the limit"):
            read(content)


def test_a_decimal_comma_is_no_delimiter():
    assert read("1,5\n2,25", decimal=",").data.to_numpy().tolist() == [[1.5], [2.25]]
