"""The figures in the docs are those of the stored run and the stored results."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CHECK = """
from benchmarks.stored import PAGES, filled
pages = {page.name: page.read_text(encoding="utf-8") for page in PAGES}
print(*(name for name, text in pages.items() if filled(text) != text))
"""

pytestmark = pytest.mark.skipif(not (ROOT / "results").exists(), reason="needs a clone")


def test_the_pages_are_up_to_date():
    stale = subprocess.check_output([sys.executable, "-c", CHECK], cwd=ROOT, text=True).strip()
    assert stale == "", "run: python -m benchmarks.stored"


def test_every_stored_table_is_shown_once():
    pages = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md"))
    names = json.loads((ROOT / "benchmarks/run.json").read_text())["tables"]
    assert {pages.count(f"<!-- table: {name} -->") for name in names} == {1}
