"""A declared type is final, and a table of any format comes back whole."""

import io
import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from saved_tables import WRITERS, by_readstat, parquet, saved, spss, stata, zipped

from depthlib import read_table

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame(RNG.normal([10, 50], [2, 5], (12, 2)).round(2), columns=["x", "y"])
CODES = 10 * (1 + RNG.permutation(12))
DAYS = pd.to_datetime("2020-01-01") + pd.to_timedelta(31 * CODES, "D")
NAMES = ["dose_mg", "ID (in)", "response time (ns)", "Total", "Max", "bytes per day", "rpm"]
LABELS = ["Max", "Min", "Average", "Total", "Mean", "SD", "N", "Source", "Mary Ann Lee", "#12"]


def read(content, **options):
    return read_table(io.BytesIO(content), **options)


def said(table):
    return " ".join(table.notes)


def arff(declaration, values):
    head = "@relation r\n@attribute x real\n@attribute y real\n"
    head += f"@attribute z {declaration}\n@data\n"
    pytest.importorskip("arff")
    return (head + FRAME.assign(z=values).to_csv(header=False, index=False)).encode()


@pytest.mark.parametrize("form", WRITERS)
@settings(max_examples=20)
@given(
    n=st.integers(5, 30),
    names=st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True),
    last=st.lists(st.sampled_from(LABELS), min_size=1, max_size=4),
    seed=st.integers(0, 10**6),
)
def test_a_random_table_comes_back_whole(form, n, names, last, seed):
    rng = np.random.default_rng(seed)
    if re.search("Stata|SPSS|SAS", form):  # Their names have only letters, digits and _.
        names = [re.sub(r"\W+", "_", name).strip("_") for name in names]
    kinds = [np.arange(1, n + 1), rng.integers(10**9, 2 * 10**9, n), rng.integers(4, 9, n)]
    frame = pd.DataFrame({"who": [f"p{row}" for row in range(n - len(last))] + last})
    frame["mass"] = rng.normal(size=n).round(6)
    for name in names:
        is_plain = name in ("Total", "Max")
        frame[name] = rng.lognormal(size=n).round(4) if is_plain else kinds[rng.integers(3)]
    table = read(WRITERS[form](frame))
    assert list(table.data) == ["mass", *names] and table.cells.who.tolist() == list(frame.who)
    np.testing.assert_allclose(table.data, frame.iloc[:, 1:].astype(float), rtol=1e-14)


NO_MEASUREMENTS = {
    "ARFF nominal": lambda: arff("{" + ",".join(map(str, CODES)) + "}", CODES),
    "ARFF date": lambda: arff("date yyyyMM", 202_000 + CODES // 10),
    "ARFF string": lambda: arff("string", CODES),
    "categorical text": lambda: parquet(FRAME.assign(z=pd.Categorical(CODES.astype(str)))),
    "categorical numbers": lambda: parquet(FRAME.assign(z=pd.Categorical(CODES))),
    "period": lambda: parquet(FRAME.assign(z=DAYS.to_period("M"))),
    "index": lambda: parquet(FRAME.set_axis(pd.Index(CODES, name="z"))),
    "Stata quarter": lambda: stata(FRAME.assign(z=DAYS), convert_dates={"z": "tq"}),
    "Stata labels": lambda: stata(
        FRAME.assign(z=[1, 2, 3] * 4), value_labels={"z": {1: "A", 2: "B", 3: "B"}}
    ),
    "SPSS month": lambda: spss(
        FRAME.assign(z=1.38e10 + CODES * 1e6), variable_format={"z": "MOYR8"}
    ),
    "SPSS nominal": lambda: spss(FRAME.assign(z=CODES), variable_measure={"z": "nominal"}),
    "SAS month": lambda: by_readstat(
        "write_xport", FRAME.assign(z=21_000.0 + CODES), variable_format={"z": "MONYY7."}
    ),
}


@pytest.mark.parametrize("name", NO_MEASUREMENTS)
def test_a_declared_class_date_or_index_is_no_measurement(name):
    table = read(NO_MEASUREMENTS[name]())
    assert np.array_equal(table.data, FRAME) and re.search("Not used, as .*'z'", said(table))


def test_the_cells_of_dates_and_periods_are_readable():
    assert read(NO_MEASUREMENTS["period"]()).cells.z.iloc[0] == f"{DAYS[0]:%Y-%m}"
    assert read(stata(FRAME.assign(z=DAYS))).cells.z.iloc[0] == str(DAYS[0])
    assert read(spss(FRAME.assign(z=DAYS.date))).cells.z.iloc[0] == str(DAYS[0].date())


def test_an_index_of_several_levels_names_the_rows():
    table = read(parquet(pd.concat([FRAME, FRAME.set_axis(range(20, 32))], keys=[2, 7])))
    assert list(table.data) == ["x", "y"] and table.data.index[-1] == "31"


def test_text_that_holds_numbers_gets_a_caution_and_can_be_chosen():
    content = parquet(FRAME.astype({"y": str}))
    assert list(read(content).data) == ["x"] and "declares 'y' as text" in said(read(content))
    assert np.array_equal(read(content, columns=["x", "y"]).data, FRAME)
    assert np.array_equal(read(parquet(FRAME.astype(str))).data, FRAME)


def test_a_decimal_is_its_number_whatever_the_mark_of_the_text():
    prices = [Decimal(f"{value / 10:.3f}") for value in FRAME.y]
    content = parquet(pd.DataFrame({"x": ["1,5", "2,25"] * 6, "price": prices}))
    assert read(content, columns=["x", "price"]).data.price.tolist() == list(map(float, prices))


WORDS = {"z": {1: "None", 2: "1,500", 3: "Often", 9: "Do not know"}}
ITEMS = FRAME.assign(z=[1, 2, 3] * 4)


def test_a_labelled_scale_is_measured_if_chosen_or_marked_as_one():
    for content in stata(ITEMS, value_labels=WORDS), spss(ITEMS, variable_value_labels=WORDS):
        assert list(read(content).data) == ["x", "y"]
        assert read(content, group="z").groups.tolist() == ["None", "1,500", "Often"] * 4
        assert read(content, columns=["z"]).data.z.tolist() == [1, 2, 3] * 4
    marked = {"variable_value_labels": WORDS, "variable_measure": {"z": "scale"}}
    table = read(spss(ITEMS, **marked))
    assert np.array_equal(table.data, ITEMS) and "Caution" not in said(table)
    table = read(spss(ITEMS.replace({"z": {3: 9}}), **marked))
    assert "9 for 'Do not know'" in said(table) and "missing=[9]" in said(table)


def test_labels_on_a_few_codes_get_a_caution_whose_advice_works():
    ages = [99, 30, 41, 85, 99, 22, 67, 18, 53, 48, 70, 36]
    content = stata(FRAME.assign(z=ages), value_labels={"z": {99: "Refused", 18: "or less"}})
    assert "99 for 'Refused'" in said(read(content)) and "missing=[99]," in said(read(content))
    assert read(content, missing=[99], drop_missing=True).data.z.max() == 85


def test_a_column_that_is_not_used_cannot_refuse_the_file():
    arrow = pytest.importorskip("pyarrow")
    columns = {name: FRAME[name] for name in FRAME}
    columns["far"] = arrow.array([2**45] * 12, arrow.timestamp("s"))
    columns["bad"] = arrow.array([b"Z\xfcrich"] * 12).view(arrow.string())
    columns["lists"] = [["a", "b"]] * 12
    write = pytest.importorskip("pyarrow.parquet").write_table
    far = stata(FRAME.assign(z=DAYS), convert_dates={"z": "td"})
    days = np.float64((DAYS[0] - pd.Timestamp("1960-01-01")).days).tobytes()
    for content in (
        saved(lambda file: write(arrow.table(columns), file)),
        spss(FRAME.assign(z=5e12), variable_format={"z": "DATETIME20"}),
        far.replace(days, np.float64(1e30).tobytes()),
        arff("{a,b}", "c"),
    ):
        assert np.array_equal(read(content).data, FRAME)
    assert np.array_equal(
        read(arff("real", ["oops", *CODES[1:]]), columns=["x", "y"]).data, FRAME
    )


@pytest.mark.parametrize("write", [spss, stata, lambda frame: stata(frame, version=114)])
@pytest.mark.parametrize(
    ("letter", "encoding"), [("é", "latin-1"), ("Ж", "cp1251"), ("é", "mac_roman")]
)
def test_an_encoding_is_named_as_in_python(write, letter, encoding):
    content = write(FRAME.assign(g="aXb")).replace(b"aXb", f"a{letter}b".encode(encoding))
    assert read(content, group="g", encoding=encoding).groups.iloc[0] == f"a{letter}b"
    assert np.array_equal(read(content).data, FRAME) and "`encoding`" in said(read(content))
    assert read(write(FRAME.assign(g="né")), group="g").groups.iloc[0] == "né"


def test_a_last_letter_that_is_not_utf8_still_tells_two_groups_apart():
    content = spss(FRAME.assign(g=["cafX", "cafY"] * 6))
    content = content.replace(b"cafX", b"caf\xe9").replace(b"cafY", b"caf\xe8")
    table = read(content, group="g")
    assert list(table.groups[:2]) == ["café", "cafè"] and "`encoding`" in said(table)


def test_a_letter_cut_by_the_width_of_its_field_spoils_no_other():
    content = spss(FRAME.assign(g="ЖЖЖX")).replace("ЖЖЖX".encode(), "ЖЖЖЖ".encode()[:-1])
    table = read(content, group="g")
    assert table.groups.iloc[0] == "ЖЖЖ" and "`encoding`" not in said(table)


def test_a_bad_row_of_arff_is_named_by_its_line_and_can_be_skipped():
    lines = arff("real", CODES).decode().splitlines()
    lines[7:9] = ["% a comment", lines[8] + ","]
    content = "\n".join(lines).encode()
    with pytest.raises(ValueError, match=r"^Line 9 .*skip=\[9\]"):
        read(content)
    assert read(content, skip=[9]).lines == [6, 7, *range(10, 18)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "no xlsx workbook"),
    ],
    ids=["locked", "a text"],
)
def test_only_damage_is_called_damage(content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_a_label_can_be_declared_missing_also_in_the_first_row():
    frame = FRAME.assign(income=[99.0, *np.linspace(20, 40, 11)])
    content = spss(frame, variable_value_labels={"income": {99: "Refused"}})
    table = read(content, missing=["Refused"], allow_nan=True)
    assert table.data.income.isna().tolist() == [True] + [False] * 11


def test_a_row_without_any_cell_is_mentioned():
    content = stata(FRAME.mask(FRAME.x == FRAME.x[4]))
    assert "1 row(s) in which every cell is missing" in said(read(content))


def test_arff_rows_may_have_tabs_comments_and_weights():
    pytest.importorskip("arff")
    head = "@relation r\n@attribute x real\n@attribute y real\n@data\n"
    table = read((head + "1.5\t2\n3,4.5 % doubtful\n5,6.5, {2}\n").encode())
    assert table.data.to_numpy().tolist() == [[1.5, 2], [3, 4.5], [5, 6.5]]
