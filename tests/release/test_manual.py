"""The guide's table against the depths themselves, and the site."""

import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest

import depthlib
from depthlib.fitted._depth import ranking_depths
from depthlib.fitted._table import POINT_DEPTHS

ROOT = Path(__file__).parents[2]
ROWS = re.findall(r"^\| `([\w-]+)` \| (.*) \|$", (ROOT / "docs/guide.md").read_text(), re.M)
TABLE = {name: cells.split(" | ") for name, cells in ROWS}
DATA = np.random.default_rng(0).normal(size=(200, 2))


def test_the_guide_lists_each_depth_once():
    assert sorted(name for name, _ in ROWS) == sorted(POINT_DEPTHS)


@pytest.mark.filterwarnings("ignore:Over half the data")
@pytest.mark.parametrize("name", POINT_DEPTHS)
def test_the_guide_is_right_about(name):
    invariance, robust, outside, ranks_wide, _ = TABLE[name]
    method = depthlib.Depth(name).fit(DATA)._method
    assert invariance == method.invariance

    clean = depthlib.Depth(name)(DATA, DATA)
    spoilt = depthlib.Depth(name)(np.vstack([DATA, [1e6, 5e5]]), DATA)
    assert robust == ("yes" if np.abs(spoilt - clean).max() < clean.max() / 4 else "no")

    far, farther = depthlib.Depth(name)(DATA, [[20, 0], [40, 0]])
    assert far > farther > 0 if outside == "ranks" else far == farther == 0
    assert (outside == "0") == method.zero_outside_hull

    wide = DATA.reshape(20, 20)[:12]
    try:
        levels = len(np.unique(ranking_depths(depthlib.Depth(name), wide).round(9)))
    except ValueError:
        levels = 0
    assert ranks_wide == ("yes" if levels > 1 else "no")


def test_the_site_builds_without_a_warning_and_needs_no_network(tmp_path):
    pytest.importorskip("myst_nb")
    if not (ROOT / "results").exists():
        pytest.skip("the source distribution has no stored results")
    command = [sys.executable, ROOT / "tools/manual/build.py", tmp_path]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr

    site = tmp_path / "html"
    pages = [page.stem for page in site.glob("reference/*.html")]
    assert len({page.lower() for page in pages}) == len(pages)
    assert set(depthlib.__all__) <= {re.sub(r"^depthlib\.|-class$", "", page) for page in pages}
    for notebook in ROOT.glob("results/**/*.ipynb"):
        is_hidden = any(part[0] == "." for part in notebook.relative_to(ROOT).parts)
        assert is_hidden or (site / notebook.relative_to(ROOT)).with_suffix(".html").exists()
    for page in site.rglob("*.html"):
        text = page.read_text("utf-8")
        for tag, address in re.findall(r'<(\w+) [^>]*?(?:src|href)="([^"#?]+)', text):
            if "//" in address:
                assert tag == "a", (page, address)
            elif not address.startswith("data:"):
                assert (page.parent / unquote(address)).exists(), (page, address)
