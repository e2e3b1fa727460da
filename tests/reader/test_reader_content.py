"""What is no measurement must not be taken for one, and no measurement may be lost."""

import argparse
import csv
import io
import json
import shlex

import numpy as np
import pandas as pd
import pytest

from depthlib import read_table
from depthlib._cli.common import add_file, reader_options

N = 24
RANDOM = np.random.default_rng(0)
FRAME = pd.DataFrame(
    RANDOM.normal([20, 50], [4, 9], (N, 2)).round(2),
    pd.Index([f"P{i}" for i in range(N)], name="plot"),
    ["height", "mass"],
)
HEAD, BODY = FRAME.to_csv(lineterminator="\n").split("\n", 1)
ORDER = RANDOM.permutation(N)


def read(text, **options):
    return read_table(io.StringIO(text), **options)


def said(table):
    return " ".join(table.notes)


def with_mass(rows, cell, **saving):
    frame = FRAME.astype(object)
    frame.iloc[rows, 1] = cell
    return frame.to_csv(**saving)


@pytest.mark.parametrize("rows", [[0], [3, 9], [N - 1], list(range(N - 5))])
@pytest.mark.parametrize(
    ("cell", "code"),
    [("-999.0", -999), ("-200", "-200"), ("-99,9", -99.9), ("***", "***"), (": ", ":")],
)
def test_declared_codes_are_missing(rows, cell, code):
    text = with_mass(rows, cell, sep=";").replace(".", "," if "," in cell else ".")
    with pytest.raises(ValueError, match="drop_missing=True"):
        read(text, missing=[code])
    table = read(text, missing=[code], drop_missing=True)
    assert table.data.equals(FRAME.drop(FRAME.index[rows]))
    assert table.lines == [row + 2 for row in range(N) if row not in rows]


@pytest.mark.parametrize("code", [-999, -200, -1, 9999, 999.9, -9999.25])
def test_a_repeated_extreme_gets_a_note(code):
    assert f"missing=[{code}], drop_missing=True" in said(read(with_mass([2, 5, 6], code)))


def test_plain_samples_get_no_caution():
    random = np.random.default_rng(1)
    draws = [random.normal(size=(60, 30)).round(1), random.lognormal(size=(60, 30)).round(1)]
    frame = pd.DataFrame(np.hstack([*draws, random.poisson(30, (60, 30))])).add_prefix("x")
    assert "Caution" not in said(read(frame.to_csv()))


def test_the_flags_take_codes_that_look_like_flags():
    parser = argparse.ArgumentParser()
    add_file(parser)
    flags = shlex.split("f --missing -999 -1e30 -99,9 : *** --skip 2 3 --missing -200")
    options = json.loads(json.dumps(reader_options(parser.parse_args(flags))))
    assert options["missing"] == ["-999", "-1e30", "-99,9", ":", "***", "-200"]
    assert read(with_mass([4], -1e30), **options | {"drop_missing": True}).lines[:3] == [
        4,
        5,
        7,
    ]


def test_na_is_a_group_unless_declared():
    text = FRAME.assign(region=["NA", "EU"] * (N // 2)).to_csv()
    assert read(text, group="region").groups.tolist() == ["NA", "EU"] * (N // 2)
    assert set(read(text, group="region", missing=["NA"], drop_missing=True).groups) == {"EU"}


def test_eurostat_flags():
    text = "unit,geo\\time\t2019 \t2020 \nPC,A\t1.5 p\t7 \nPC,B\t: c\t3 \nPC,C\t4 \t2.5 be\n"
    table = read(text, missing=[":"], drop_missing=True)
    assert table.data.to_dict("list") == {"2019": [1.5, 4], "2020": [7, 2.5]}
    assert table.cells.iloc[0, 1] == "1.5 p" and "flags" in said(table)


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize(
    ("above", "under"),
    [
        ("", "id,cm,kg\n"),
        ("", ",(ells),[stone]\n"),
        ("", ",-,µmol/L\n"),
        ("", "Parzelle,Höhe,Masse\n"),
        ("", ",(1),(2)\n"),
        ("", ",-,-\n"),
        ("", ",wt%,wt%\n"),
        ("", ",mg/kg dw,mg/kg dw\n"),
        ("", ":--,---:,---:\n"),
        ("".join(f"# key {i}: {i}\n" for i in range(250)), ""),
        ("TOA5,station,model\n", "TS,degC,mm\n,Avg,Tot\n"),
        ("Trees,Size,\n", ""),
        ("", 'Plot,Its height,"Its\nmass"\n"{""a"":1}","{""a"":2}","{""a"":3}"\n'),
    ],
    ids=lambda text: text[:20],
)
def test_further_headers_are_skipped(above, under, header):
    line = 1 + above.count("\n")
    table = read(f"{above}{HEAD}\n{under}{BODY}", header=line if header else None)
    assert table.data.equals(FRAME) and "Skipped" in said(table)
    assert table.lines[0] == line + 1 + under.count("\n")


@pytest.mark.parametrize(
    "foot",
    ["Source: census, 2020", "* estimated,,", "\nEnd", "Weighed by the park staff,,\nJo,,"],
)
def test_footnotes_are_skipped(foot):
    table = read(f"{HEAD}\n{BODY}{foot}\n")
    assert table.data.equals(FRAME) and "footnotes" in said(table)


@pytest.mark.parametrize(
    "last",
    ["P99,,", "P99", "P99,3.5", "P99,NA,NA", "P99,x,y", "*P9,3.5,", "Key,,4", "A b c,ND,ND"],
)
def test_a_faulty_last_row_is_no_footnote(last):
    with pytest.raises(ValueError, match=str(N + 2)):
        read(f"{HEAD}\n{BODY}{last}\n")
    assert read(f"{HEAD}\n{BODY}{last}\n", skip=[N + 2]).data.equals(FRAME)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Sample Number", ORDER % 7),
        ("patient_no", 500.0 + 3 * ORDER),
        ("zipCode", 10_000 + 977 * ORDER),
        ("visit_date", 44_258 + 3 * ORDER),
        ("when", 20_211_101 + ORDER),
        ("time", 1_600_000_000 + 977 * ORDER),
        ("seen", 44_258 + np.sort(ORDER) // 2),
        ("Year", 2007 + ORDER % 3),
        ("logged", 44_258 + np.arange(N) / 8),
        ("date", np.where(ORDER == 3, -999, 20_200_101 + ORDER)),
    ],
)
def test_identifiers_and_dates_are_left_out(name, values):
    text = FRAME.assign(**{name: values}).to_csv()
    assert read(text).data.equals(FRAME) and repr(name) in said(read(text))
    assert read(text, columns=[name]).data[name].tolist() == values.tolist()


@pytest.mark.parametrize(
    "name", ["number of eggs", "income", "time", "days", "sample size", "sales to date"]
)
def test_whole_measurements_stay(name):
    assert name in read(FRAME.assign(**{name: 40_000 + 311 * ORDER}).to_csv()).data


def test_codes_of_classes_get_a_caution():
    table = read(FRAME.assign(sex=1 + ORDER % 2).to_csv())
    assert "sex" in table.data and "Caution: 'sex'" in said(table)


@pytest.mark.parametrize("rows", [[0], [5], list(range(N - 2))])
def test_detection_limits(rows):
    text = with_mass(rows, "<0.07")
    with pytest.raises(ValueError, match=r"'<0\.07'.*censored='half'"):
        read(text)
    for rule, value in [("limit", 0.07), ("half", 0.035)]:
        assert read(text, censored=rule).data.equals(read(with_mass(rows, value)).data)
    assert len(read(text, censored="missing", drop_missing=True).data) == N - len(rows)


@pytest.mark.parametrize(
    "classes",
    ["<18 18-65 >65", "<0.001 <0.01 <0.05", "1990- 2000- 2010-", "0- 45- 85+", "ND <1 <1"],
)
def test_classes_that_look_like_numbers_are_left_out(classes):
    table = read(FRAME.assign(kind=classes.split() * 8).to_csv())
    assert table.data.equals(FRAME) and "'kind'" in said(table)


def test_a_first_row_of_non_detects_is_no_header():
    text = f"{HEAD}\nP99,ND,BDL\n{BODY}"
    with pytest.raises(ValueError, match=r"Line 2.*censored='missing'"):
        read(text)
    assert read(text, censored="missing", drop_missing=True).data.equals(FRAME)


@pytest.mark.parametrize("options", [{"header": 301}, {"skip": range(1, 301)}])
def test_lines_above_the_table_do_not_choose_the_delimiter(options):
    above = "".join(f"setting{i}: {i}\n" for i in range(300))
    assert read(f"{above}{HEAD}\n{BODY}", **options).data.equals(FRAME)


def test_a_declared_code_may_name_a_column():
    table = read(",0,1,2\na,1.5,0,3\nb,4,2.5,1\n", missing=[0], drop_missing=True)
    assert table.data.to_dict("index") == {"b": {"0": 4, "1": 2.5, "2": 1}}


def test_parts_of_a_date_go_with_its_year():
    parts = {"MO": 1 + ORDER % 12, "DY": 1 + ORDER, "hh": ORDER[::-1]}
    assert read(FRAME.assign(YEAR=2020, **parts).to_csv()).data.equals(FRAME)
    assert read(FRAME.assign(**parts).to_csv()).data.shape == (N, 5)


def test_identifiers_may_have_letters_and_sorted_salaries_are_no_dates():
    salary = 41_000 + np.cumsum(1 + 3 * ORDER)
    table = read(FRAME.assign(id=["12b", *ORDER[1:]], salary=salary).to_csv())
    assert table.data.equals(FRAME.assign(salary=salary.astype(float)))


def test_bookkeepers_negatives():
    table = read('x,y\n(1.2),"($1,200.50)"\n1.5-,$(3)\n4,(5%)')
    assert table.data.to_dict("list") == {"x": [-1.2, -1.5, 4], "y": [-1200.5, -3, -5]}


@pytest.mark.parametrize(
    "cell",
    [
        "12 Main St\nSpringfield, IL, 62704",
        "a\n1,2,3,4",
        'a "b"\r\n3, 4',
        "1.5 2.5, " * 130_000,
    ],
    ids=len,
)
def test_valid_csv_is_read(cell):
    file, limit = io.StringIO(), csv.field_size_limit()
    rows = [["n", "note", "x", "y"], ["a", cell, 1.5, 7], ["b", "", 4, 2], ["c", "", 3, 9]]
    csv.writer(file).writerows(rows)
    table = read(file.getvalue())
    assert table.data.x.tolist() == [1.5, 4, 3] and table.cells.note.iloc[0] == cell
    assert table.lines[1] == 3 + cell.count("\n") and csv.field_size_limit() == limit


@pytest.mark.parametrize("names", [None, "name", "id"])
@pytest.mark.parametrize(
    "times",
    [
        np.linspace(0, 1, 50).round(3),
        np.arange(400, 1400),
        pd.date_range("2020-01-01", periods=50).strftime("%Y-%m-%d"),
    ],
    ids=["fractions", "wavelengths", "dates"],
)
def test_curves_keep_every_time(times, names):
    values = np.random.default_rng(2).random((12, len(times))).round(3)
    values[:, 0], values[:, 5], values[:, 9] = range(12), 20_200_101 + np.arange(12), 1
    labels = [f"c{i}" for i in range(12)] if names == "name" else range(12)
    frame = pd.DataFrame(values, pd.Index(labels, name=names), times)
    table = read(frame.to_csv(index=bool(names), float_format="%.10g"))
    assert np.array_equal(table.data, values) and len(said(table)) < 700


def test_limits_show_the_delimiter_as_numbers_do():
    table = read("well,lead\na,<0.1\nb,<0.2\nc,<0.1\nd,<0.1\ne,4\n", censored="limit")
    assert table.data.lead.tolist() == [0.1, 0.2, 0.1, 0.1, 4]


@pytest.mark.parametrize(("title", "names"), [("My trees", "age N"), ("# my trees", "V min")])
def test_names_like_units_do_not_make_a_title_the_header(title, names):
    assert list(read(f"{title}\n{names}\n3 0.5\n2 0.25\n7 0.75").data) == names.split()
