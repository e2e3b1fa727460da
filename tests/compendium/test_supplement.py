"""The supplement's converter, what a partial run says, and parameters that come as text."""

import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typst
from pypdf import PdfReader
from small_notebooks import reproduce

import depthlib
from depthlib.compendium import Experiment, read_parameters
from depthlib.compendium._supplement import cited_in
from depthlib.compendium._typst import formula, from_markdown

HOSTILE = '#panic("x") $a$ <b> @c ] \\ // "'


def text_of(pdf):
    return " ".join(PdfReader(pdf).pages[0].extract_text().split())


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"\frac1n \sum_{i=1}^n x_i", "frac(1, n) sum_(i = 1)^(n) x_(i)"),
        (r"\binom n2^{-1}", "binom(n, 2)^(- 1)"),
        (r"\#\{i : u'x \ge 10\}", r"\# { i : u' x ≥ 10 }"),
        (r"\operatorname{tr} R(a, b) / \text{all}", r'op("tr") R( a \, b ) \/ "all"'),
    ],
)
def test_a_formula_is_that_of_typst(latex, expected):
    assert formula(latex) == expected


def test_an_unknown_command_is_refused():
    with pytest.raises(ValueError, match="oint"):
        formula(r"\oint f")


def test_markdown_that_looks_like_typst_stays_text():
    source = from_markdown('- a **b** #panic("x") @c ] //\n- `d`')
    assert 'a b #panic("x") @c ] //' in text_of(io.BytesIO(typst.compile(source.encode())))


def test_the_words_before_a_formula_stay_on_its_page():
    room_for_one_line = "#set page(height: 5cm, margin: 0cm)\ntop\n\n#v(3.8cm)\n"
    source = room_for_one_line + from_markdown("The mean is\n\n$$\\frac1n \\sum_i x_i$$")
    first, second = PdfReader(io.BytesIO(typst.compile(source.encode()))).pages
    assert first.extract_text() == "top"
    assert "The mean is" in second.extract_text()


def test_only_first_authors_are_cited():
    text = "Dyckerhoff and Mozharovskyi (2016); see López-Pintado and Romo (2009)."
    assert cited_in(text) == ["dyckerhoff2016exact", "lopez2009concept"]


@pytest.fixture
def with_prose(out):
    path = out.parent / "first.ipynb"
    notebook = json.loads(path.read_text().replace("finish()", "finish(label)"))
    notebook["cells"][0]["metadata"]["article"] = ["tables/first"]
    path.write_text(json.dumps(notebook))
    return out


@pytest.mark.slow
def test_a_partial_run_says_what_it_left_out_and_text_stays_text(with_prose, capsys):
    assert reproduce(with_prose, "first", "-p", "label", HOSTILE) == 0
    assert "leaves out second" in capsys.readouterr().err
    pages = PdfReader(with_prose / "supplement.pdf").pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert "leaves out second" in text and f"What we found. {HOSTILE} Verdicts: 1" in text


@pytest.mark.slow
def test_a_run_without_typst_succeeds_and_leaves_no_stale_file(with_prose, capsys, monkeypatch):
    reproduce(with_prose, "first")
    monkeypatch.setitem(sys.modules, "typst", None)
    assert reproduce(with_prose, "first") == 0
    assert "since typst is missing" in capsys.readouterr().err
    assert not (with_prose / "supplement.pdf").exists()
    assert "supplement.pdf" not in (with_prose / "README.md").read_text()


@pytest.mark.parametrize(
    ("notebook", "name", "text", "value"),
    [
        ("own_data", "curves", "false", False),
        ("own_data", "drop_missing", "TRUE", True),
        ("bagdistance", "dimensions", 3, [3]),
        ("bagdistance", "mixing", "[[1, -0.5], [0, 1]]", [[1, -0.5], [0, 1]]),
        ("own_data", "log", "[mass, bill length]", ["mass", "bill length"]),
        ("own_data", "log", "['a, b']", ["a, b"]),
    ],
)
def test_text_from_papermill_becomes_its_value(notebook, name, text, value):
    assert read_parameters(notebook, {name: text, "group": "true"}, log=[""]) == {name: value}


def test_text_that_does_not_fit_is_refused_by_name():
    with pytest.raises(ValueError, match="sizes cannot be"):
        read_parameters("cone_segmentation", {"sizes": "[[2, -20]]"})


def test_with_other_data_a_published_result_is_not_comparable():
    experiment = Experiment("a", "b", None, departs=True)
    for kind in "published result", "theorem check":
        experiment.claim("", kind, published=1, ours=2, rule="", holds=False, kind=kind)
    assert experiment.claims.verdict.tolist() == ["not comparable", "differs"]


def test_a_clone_that_is_not_compiled_says_what_to_do(tmp_path):
    unbuilt = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__")
    shutil.copytree(Path(depthlib.__file__).parent, tmp_path / "depthlib", ignore=unbuilt)
    command = [sys.executable, "-S", "-E", "-c", "import depthlib"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "pip install -e ." in done.stderr.splitlines()[-1]
