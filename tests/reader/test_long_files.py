"""A long text is packed in blocks. It must read as it does row by row."""

import csv
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from depthlib import read_table
from depthlib.reader import _grid, _packed
from depthlib.reader._csv_text import csv_text, spreadsheet_text

ROWS = 6500
VALUES = np.random.default_rng(0).normal(size=(ROWS, 2)).round(3)
LINES = [f"p{row},{x},{y},{'ab'[row % 2]}" for row, (x, y) in enumerate(VALUES)]


def text_with(odd_line=None, header="name,x,y,kind", end="\n", last=()):
    odd = [] if odd_line is None else [odd_line]
    return end.join([header, *LINES[:2500], *odd, *LINES[2500:], *last, ""])


def outcome(text, options):
    try:
        table = read_table(io.StringIO(text, newline=""), **options)
    except ValueError as error:
        return str(error)
    groups = None if table.groups is None else table.groups.to_csv()
    return table.data.to_csv(), table.cells.to_csv(), groups, table.notes, table.lines


CASES = {
    "plain": (text_with(), {"group": "kind"}),
    "windows": (text_with(end="\r\n"), {}),
    "old mac": (text_with(end="\r"), {}),
    "double spaced": (text_with(end="\n\n"), {}),
    "spaces": (text_with().replace(",", "  "), {}),
    "decimal comma": (text_with().replace(",", ";").replace(".", ","), {}),
    "quoted": (text_with('"q, r",1,2,"a"'), {}),
    "two lines in a cell": (text_with('"q\n1,2,3,4",1,2,a'), {}),
    "blank row": (text_with(" ,,,"), {}),
    "rule": (text_with("---,---,---,---"), {}),
    "comment": (text_with("# a remark"), {}),
    "many comments": (text_with("\n".join(["# a remark"] * 2100)), {}),
    "long footer": (text_with(last=["# a remark"] * 3300), {}),
    "short row": (text_with("q,1"), {}),
    "long row": (text_with("q,1,2,a,b"), {}),
    "word": (text_with("q,oops,2,a"), {}),
    "gap": (text_with("q,,2,a"), {"drop_missing": True}),
    "kept gap": (text_with("q,NA,2,"), {"allow_nan": True, "group": "kind"}),
    "code": (text_with("q,-999,2,a"), {"missing": ["-999"], "drop_missing": True}),
    "skipped": (text_with("q,oops,2,a"), {"skip": [2502]}),
    "row names of R": (text_with(header="x,y,kind"), {}),
    "wide header": (text_with(header="name,x,y,kind,more"), {}),
    "late header": (text_with("n,u,v,k"), {"header": 2502}),
    "no header": ("\n".join(LINES), {}),
    "preamble": ("# about\n" * 3200 + text_with(), {}),
    "footnote": (text_with(last=["Source: our own survey"]), {}),
    "total": (text_with(last=["Total,{:.3f},{:.3f},".format(*VALUES.sum(axis=0))]), {}),
}


@pytest.mark.parametrize(("text", "options"), CASES.values(), ids=CASES)
def test_blocks_change_nothing(text, options, monkeypatch):
    packed = outcome(text, options)
    monkeypatch.setattr(_packed, "BLOCK_ROWS", 10**6)
    assert packed == outcome(text, options)


def test_the_middle_of_a_long_file_is_packed_and_reads_right():
    grid = _grid.split_text(text_with(), _grid.Hints(None, None, None, set()), [])
    assert len(grid.blocks) == 4
    table = pickle.loads(pickle.dumps(read_table(io.StringIO(text_with()))))
    np.testing.assert_array_equal(table.data, VALUES)
    assert isinstance(table.cells, pd.DataFrame) and table.cells is table.cells
    assert [",".join(row) for row in table.cells.to_numpy()] == LINES


@given(st.text("a\r\n", max_size=30), st.integers(65_500, 65_540))
def test_lines_are_whole_wherever_the_text_is_cut(tail, length):
    text = "a" * length + tail + "a"
    assert list(_grid._lines(text)) == list(io.StringIO(text, newline=""))


@given(st.lists(st.tuples(*2 * [st.text('-+=1.e ,"a\n', max_size=4)]), max_size=4))
def test_written_cells_read_back_with_only_their_marks_against_formulas(rows):
    expected = [[spreadsheet_text(cell) for cell in row] for row in rows]
    assert list(csv.reader(io.StringIO(csv_text(rows), newline=""))) == expected
