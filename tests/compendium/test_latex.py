"""LaTeX tables keep every cell, fit a page, and compile or name their engine."""

import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from depthlib.compendium import _latex
from depthlib.compendium._tables import to_rows, write_latex

STORED = sorted(Path(__file__).parents[2].glob("results/tables/*.csv"))
GRID = [
    ["row", *(f"c{j}" for j in range(30))],
    *([f"r{i}", *(str(1000 * i + j) for j in range(30))] for i in range(100)),
]
AWKWARD = [
    GRID,
    [["δ13C", "age"], ["-24.1", "≥65"]],
    [["only a header " * 9, "b"]],
    [["W" * 90, "note"], ["m" * 300, "many words " * 400], ["[1]", "*&%$#_{}\\~^<>|`--\0\t"]],
    [["a", "b"], *[["1", "2"]] * 34],
    [list("abcdefgh"), *[["0.12345"] * 8] * 41],
]


def latex(tmp_path, rows):
    write_latex(tmp_path / "table.tex", rows)
    return (tmp_path / "table.tex").read_text("utf-8")


def compile_log(tmp_path, engine, body, size=10):
    if shutil.which(engine) is None:
        pytest.skip(f"needs {engine}")
    preamble = rf"\documentclass[{size}pt]{{article}}\usepackage{{booktabs}}\begin{{document}}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}", "utf-8")
    command = [engine, "-interaction=nonstopmode", "paper.tex"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    return (tmp_path / "paper.log").read_text("latin-1")


def test_a_small_table_is_one_bare_tabular(tmp_path):
    assert latex(tmp_path, [["δ13C", "age"], ["-24.1", "≥65"]]).splitlines() == [
        r"\begin{tabular}{rl}",
        r"\toprule",
        r"\ensuremath{\delta}13C & age \\",
        r"\midrule",
        r"-24.1 & \ensuremath{\geq}65 \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


def test_each_cell_of_a_large_table_is_once_under_its_names(tmp_path):
    found = []
    for part in latex(tmp_path, GRID).split(r"\toprule")[1:]:
        header, *body = (line.split(" & ") for line in re.findall(r"(.*) \\\\", part))
        assert len(body) <= 45 and len(header) <= 15
        found += [(r[0], *pair) for r in body for pair in zip(header[1:], r[1:], strict=True)]
    wanted = [(f"r{i}", f"c{j}", str(1000 * i + j)) for i in range(100) for j in range(30)]
    assert sorted(found) == sorted(wanted)


def test_wrapped_text_loses_nothing(tmp_path):
    words = [f"w{number}" for number in range(900)]
    assert re.findall(r"w\d+", latex(tmp_path, [["note"], [" ".join(words)]])) == words


@pytest.mark.parametrize("name", ["身長", "рост", "Dąbrowa"])
def test_other_scripts_name_their_engine(tmp_path, name):
    text = latex(tmp_path, [[name], ["1"]])
    assert text.startswith("% This table needs XeLaTeX or LuaLaTeX") and name in text


@pytest.mark.parametrize(
    ("engine", "size"), [("pdflatex", 10), ("pdflatex", 11), ("pdflatex", 12), ("xelatex", 10)]
)
def test_tables_compile_and_fit_the_page(tmp_path, engine, size):
    tables = [*AWKWARD, *(to_rows(pd.read_csv(path, nrows=50), 6) for path in STORED)]
    body = "\n\n".join(latex(tmp_path, rows) for rows in tables)
    log = compile_log(tmp_path, engine, body, size)
    assert "Output written" in log
    assert not re.findall(r"(?m)^(?:!|Overfull|Missing character).*", log)


def test_every_character_that_names_no_engine_compiles(tmp_path):
    texts = (_latex.latex_table([[chr(code) * 2]], [False]) for code in range(0x2B00))
    plain = [text for text in texts if "XeLaTeX" not in text]
    assert len(plain) > 300
    log = compile_log(tmp_path, "pdflatex", "\n".join(sorted(set(plain))))
    assert "Output written" in log
    assert not re.findall(r"(?m)^(?:!|Missing character).*", log)


def test_a_wide_table_goes_in_a_float_and_in_a_box(tmp_path):
    latex(tmp_path, GRID[:4])
    body = r"\begin{table}\centering\input{table}\caption{A}\end{table}\sbox0{\input{table}}"
    log = compile_log(tmp_path, "pdflatex", body)
    assert "Output written" in log and not re.findall(r"(?m)^(?:!|Overfull).*", log)
