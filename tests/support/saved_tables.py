"""Save a frame in each format that the reader takes, and return the bytes."""

import gzip
import io
import re
import tempfile
import zipfile
from pathlib import Path
from xml.sax.saxutils import quoteattr

import pytest


def saved(write, **options):
    file = io.BytesIO()
    write(file, **options)
    return file.getvalue()


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def parts_of(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def ods_of(rows_as_xml):
    pytest.importorskip("python_calamine")
    table = f'<table:table table:name="s">{rows_as_xml}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{table}</office:document-content>",
        }
    )


def ods(frame):
    def cell(value):
        kind, name = (
            ("string", "string-value") if isinstance(value, str) else ("float", "value")
        )
        quoted = quoteattr(str(value))
        return f'<table:table-cell office:value-type="{kind}" office:{name}={quoted}/>'

    rows = [list(frame), *frame.to_numpy().tolist()]
    return ods_of(
        "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in rows)
    )


def xlsx(frame):
    return saved(frame.to_excel, index=False, engine="openpyxl")


def strict_xlsx(frame):
    usual = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
    strict = rb"http://purl.oclc.org/ooxml/\1/"
    return zipped(
        {name: re.sub(usual, strict, xml) for name, xml in parts_of(xlsx(frame)).items()}
    )


def parquet(frame):
    pytest.importorskip("pyarrow")
    return saved(frame.to_parquet)


def stata(frame, **options):
    return saved(frame.to_stata, write_index=False, **{"version": 118} | options)


def by_readstat(function, frame, **options):
    write = getattr(pytest.importorskip("pyreadstat"), function, None)
    if write is None:
        pytest.skip(f"this pyreadstat has no {function}")
    with tempfile.TemporaryDirectory() as folder:
        write(frame, f"{folder}/table", **options)
        return Path(folder, "table").read_bytes()


def spss(frame, **options):
    return by_readstat("write_sav", frame, **options)


def arff(frame):
    kinds = ["REAL" if frame[name].dtype.kind in "if" else "STRING" for name in frame]
    table = {"relation": "t", "attributes": list(zip(frame, kinds, strict=True))}
    return (
        pytest.importorskip("arff").dumps(table | {"data": frame.to_numpy().tolist()}).encode()
    )


WRITERS = {
    "CSV": lambda frame: frame.to_csv(index=False).encode(),
    "semicolons": lambda frame: frame.to_csv(index=False, sep=";", decimal=",").encode(),
    "packed tabs": lambda frame: gzip.compress(frame.to_csv(index=False, sep="\t").encode()),
    "xlsx": xlsx,
    "strict xlsx": strict_xlsx,
    "ODS": ods,
    "Parquet": parquet,
    "ARFF": arff,
    "Stata": stata,
    "SPSS": spss,
    "packed SPSS": lambda frame: spss(frame, compress=True),
    "SAS": lambda frame: by_readstat("write_sas7bdat", frame),
    "SAS transport": lambda frame: by_readstat("write_xport", frame),
}
