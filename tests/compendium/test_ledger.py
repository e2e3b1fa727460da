"""The ledger's three kinds, and the counts and enumerations that its verdicts rest on."""

import re
from math import comb

import numpy as np
import pytest
from scipy.optimize import linprog

from depthlib import cone_segmentation
from depthlib._cli import main
from depthlib._core.worker import vector_paths
from depthlib.compendium import Experiment, _steps
from depthlib.compendium._enumeration import are_generations, cone_signs
from depthlib.compendium._files import read_versioned, write_versioned
from depthlib.compendium._ledger import OWN_EXPERIMENT
from depthlib.compendium._provenance import provenance
from depthlib.compendium._report import write_report

COUNTERS = {
    "k = 1": lambda x: _steps.halfspace_steps(x, np.zeros(3), "1"),
    "k = d-1": lambda x: _steps.halfspace_steps(x, np.zeros(3), "d-1"),
    "zonoid": lambda x: _steps.zonoid_steps(x, x[:10].mean(axis=0)),
    "sweeps": lambda x: _steps.simplicial_steps(x, np.zeros(3)),
    "elliptical": lambda x: _steps.elliptical_steps(x, np.zeros(3), "covariance"),
}


def stored(folder, sources):
    """Write a results folder with a notebook for each source and its claims' keywords."""
    entries = {}
    for number, (source, claims) in enumerate(sources.items()):
        experiment = Experiment(name := f"notebook{number}", source, folder)
        for text, keywords in claims.items():
            experiment.claim("Table 1", text, published=1, ours=1, rule="equal", **keywords)
        experiment.finish()
        run = {"title": name, "profile": "quick", "date": "", "seconds": 0, "parameters": {}}
        entries[name] = run | provenance() | read_versioned(folder / f"records/{name}.json")
    write_report(folder, entries)
    write_versioned(folder / "manifest.json", {"notebooks": entries, "files": {}})
    return folder


@pytest.fixture
def folder(tmp_path):
    claims = {
        "agrees": {"holds": True, "explanation": "never shown"},
        "contradicts": {"holds": False, "explanation": "a <b>reason</b>"},
        "proven": {"holds": True, "kind": "theorem check"},
        "noisy": {"holds": None, "timed": True},
    }
    return stored(tmp_path, {"Somebody": claims, OWN_EXPERIMENT: {"ours": {"holds": False}}})


def test_the_kinds_are_counted_apart_and_own_experiments_not_at_all(folder, capsys):
    assert main(["verify", str(folder), "--counts"]) == 0
    assert capsys.readouterr().out.splitlines()[-1] == (
        "Published results: 1 reproduced, 1 differing, 0 not comparable. "
        "Theorem checks: 1 reproduced, 0 differing, 0 not comparable. "
        "Timings: 0 reproduced, 0 differing, 1 not comparable."
    )
    assert "| published results | 2 | 1 | 1 | 0 |" in (folder / "README.md").read_text()


@pytest.mark.parametrize("name", ["README.md", "index.html"])
def test_the_top_links_to_each_claim_that_differs(folder, name):
    ((target, anchor),) = re.findall(r"([\w/.]*)#(\w+-claim-\d+)", (folder / name).read_text())
    page = (folder / (target or name)).read_text()
    assert "contradicts" in re.search(f'id="{anchor}".*', page)[0]
    assert "reason" in page and "<b>" not in page and "never shown" not in page


def test_an_unknown_kind_is_refused():
    with pytest.raises(ValueError, match="theorem check"):
        Experiment("a", "b", None).claim(
            "", "", published=1, ours=1, rule="", holds=True, kind="theorem"
        )


@pytest.mark.parametrize(("timed", "status"), [(False, 1), (True, 0)])
def test_two_runs_must_share_each_verdict_that_rests_on_no_clock(tmp_path, timed, status):
    runs = [
        stored(tmp_path / name, {"Somebody": {"sure": {"holds": True}, "growth": keywords}})
        for name, keywords in [
            ("a", {"holds": True, "kind": "timing"}),
            ("b", {"holds": False, "kind": "timing", "timed": timed}),
        ]
    ]
    assert main(["verify", str(runs[0]), "--against", str(runs[1])]) == status


@pytest.mark.parametrize("count", COUNTERS.values(), ids=COUNTERS)
def test_steps_repeat_on_every_vector_path_and_grow_with_n(count, monkeypatch):
    data, found = np.random.default_rng(0).normal(size=(200, 3)), set()
    for path in [*vector_paths()] * 2:
        monkeypatch.setenv("DEPTHLIB_SIMD", path)
        found.add(count(data))
    assert len(found) == 1 and found.pop() > count(data[:50]) > 0


@pytest.mark.parametrize(("n", "d"), [(7, 2), (8, 3), (7, 4)])
def test_the_enumeration_lists_every_cone(n, d):
    vectors = np.random.default_rng(n).normal(size=(n, d))
    signs = cone_signs(vectors)
    assert len(signs) == 2 * sum(comb(n - 1, i) for i in range(d))
    for row in np.where(signs, -1, 1):
        assert linprog(
            np.zeros(d), row[:, None] * vectors, -np.ones(n), bounds=(None, None)
        ).success


def test_a_missed_or_repeated_cone_is_noticed():
    vectors = np.random.default_rng(0).normal(size=(15, 3))
    signs, sizes = cone_signs(vectors), cone_segmentation(vectors, np.zeros(3)).cones
    assert are_generations(sizes, signs)
    for change in np.vstack([np.eye(len(sizes)), -np.eye(len(sizes))]):
        assert not are_generations(sizes + change, signs)
