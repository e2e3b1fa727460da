"""A quick part of the grid in notebooks/inference.ipynb, by that notebook's own code."""

import json
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parents[2] / "notebooks/inference.ipynb"
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def grid():
    names = {}
    for cell in json.loads(NOTEBOOK.read_text())["cells"]:
        if {"parameters", "grid"} & set(cell["metadata"].get("tags", ())):
            exec("".join(cell["source"]), names)
    return names


# Triplicates; wide rows; a small, wider group; doubled rows; and sites in turn.
@pytest.mark.parametrize("number", [1, 5, 8, 14, 17])
def test_no_cell_fails(grid, number):
    cells = grid["measure"](number, 30)
    assert {cell[0] for cell in cells} == set(grid["PROCEDURES"])
    assert [cell for cell in cells if cell[-1] == "fails"] == []


@pytest.mark.parametrize(("outcome", "failing"), [(True, "level"), (False, "oblique")])
def test_a_test_that_always_or_never_rejects_fails(grid, monkeypatch, outcome, failing):
    wrong = grid["PROCEDURES"]["depth_test"]._replace(ours=lambda *groups: outcome)
    monkeypatch.setitem(grid["PROCEDURES"], "wrong", wrong)
    verdicts = {cell[2]: cell[-1] for cell in grid["measure"](5, 30, ["wrong"])}
    assert verdicts[failing] == "fails"
