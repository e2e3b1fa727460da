"""A small file that unpacks past the limit is refused before its cells are built."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from saved_tables import ods_of, parquet, parts_of, saved, stata, xlsx, zipped

from depthlib import read_table

LONG = "x" * 200_000
ONE = 'office:value-type="float" office:value="1"'
# The child tells its own peak memory, in kB on Linux.
COMMAND = """
import resource, sys
from depthlib._cli import main
resource.setrlimit(resource.RLIMIT_DATA, (4 * 10**9, 4 * 10**9))
status = main(["outliers", sys.argv[1]])
print([line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line][0])
sys.exit(status)
"""


def repeated_ods(rows, cell):
    return ods_of(
        f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
    )


def arrow_file(column, **options):
    arrow, module = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    table = arrow.table({"t": column(arrow)})
    return saved(lambda file: module.write_table(table, file, compression="zstd", **options))


def shared(arrow, count=20_000):
    return arrow.DictionaryArray.from_arrays(np.zeros(count, "i4"), [LONG])


def xlsx_with_one_long_text():
    parts = parts_of(xlsx(pd.DataFrame({"x": np.arange(3000) / 7, "t": "word"})))
    sheet, inline = "xl/worksheets/sheet1.xml", b't="inlineStr"><is><t>word</t></is>'
    if inline in parts[sheet]:  # This release of openpyxl shares no texts by itself.
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
        entry = f'<Override PartName="/xl/texts.xml" ContentType="{kind}"/></Types>'.encode()
        space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
        parts[sheet] = parts[sheet].replace(inline, b't="s"><v>0</v>')
        parts["xl/texts.xml"] = f'<sst xmlns="{space}"><si><t>word</t></si></sst>'.encode()
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b"</Types>", entry)
    return zipped(
        {name: xml.replace(b">word<", f">{LONG}<".encode()) for name, xml in parts.items()}
    )


FILES = {
    "ODS cells": lambda: repeated_ods(
        10**6, f'<table:table-cell table:number-columns-repeated="90" {ONE}/>'
    ),
    "ODS text": lambda: repeated_ods(
        10**5,
        '<table:table-cell office:value-type="string">'
        f"<text:p>{LONG}</text:p></table:table-cell>",
    ),
    "Parquet dictionary": lambda: arrow_file(shared),
    "Parquet plain text": lambda: arrow_file(shared, store_schema=False),
    "Parquet list": lambda: arrow_file(
        lambda a: a.ListArray.from_arrays([0, 20_000], shared(a))
    ),
    "Parquet prefixes": lambda: arrow_file(
        lambda a: a.array([LONG] * 1000),
        use_dictionary=False,
        column_encoding="DELTA_BYTE_ARRAY",
    ),
    "Stata label": lambda: stata(
        pd.DataFrame({"t": np.ones(20_000, "i1")}), value_labels={"t": {1: LONG[:30_000]}}
    ),
    "xlsx text": xlsx_with_one_long_text,
    "wide header": lambda: b"x,y" + b"," * 30_000 + b"\n" + b"1.5,2\n" * 30_000,
}


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak memory from /proc")
@pytest.mark.parametrize("name", FILES)
def test_a_file_past_the_limit_gets_one_line_in_under_a_gigabyte(name, tmp_path):
    (tmp_path / "file").write_bytes(FILES[name]())
    command = [sys.executable, "-c", COMMAND, tmp_path / "file"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "100 MB" in done.stderr
    assert int(done.stdout) < 10**6


def test_a_large_dictionary_counts_once_for_each_row():
    names = pd.Categorical([f"specimen-{row:08}" for row in range(80_000)])
    frame = pd.DataFrame({"x": np.arange(80_000) / 7, "name": names})
    assert len(read_table(io.BytesIO(parquet(frame))).data) == 80_000


def test_the_empty_rest_of_a_sheet_counts_for_nothing():
    rest = '<table:table-cell table:number-columns-repeated="16000"/>'
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'
    content = ods_of(
        row.format(2, f"<table:table-cell {ONE}/>{rest}") + row.format(10**6, rest)
    )
    assert read_table(io.BytesIO(content)).data.shape == (2, 1)
