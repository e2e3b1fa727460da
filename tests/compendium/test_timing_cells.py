"""How tries become cells, on a scripted clock, and how cells are judged."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from depthlib import Depth, TooCostlyError
from depthlib.compendium import count_steps
from depthlib.compendium._judgement import judge_runs
from depthlib.compendium._released import timing_cells
from depthlib.compendium._released import timing_rules as rules
from depthlib.compendium._released.timing_cells import CellTimer

STABLE, UNSTABLE = (1, 10, 40, "d-1"), (2, 10, 40, "d-1")
NOTEBOOK = Path(__file__).parents[2] / "notebooks/halfspace_times.ipynb"


@pytest.fixture(params=["the notebook's", "that of the released notebooks"])
def timing(request, monkeypatch):
    """A function that gives `time_cell` and `average`, with a scripted `time_within`."""

    def of_the_notebook(time_within):
        sources = [
            "".join(cell["source"]) for cell in json.loads(NOTEBOOK.read_text())["cells"]
        ]
        imports, loop = (
            next(source for source in sources if mark in source)
            for mark in ("import numpy", "def time_cell(")
        )
        names = {"seed": 0, "tries": 10, "repeat_budget": 10}
        exec(imports.partition("experiment =")[0] + loop, names)
        names["time_within"] = time_within
        return names["time_cell"], names["average"]

    def of_the_releases(time_within):
        monkeypatch.setattr(timing_cells, "time_within", time_within)
        return CellTimer(seed=0, tries=10, repeat_budget=10).time_cell, timing_cells.average

    return of_the_notebook if request.param == "the notebook's" else of_the_releases


@pytest.mark.parametrize(
    ("cell", "durations", "recorded", "time"),
    [
        (STABLE, [1, 2, 9, 1], [1, 2, 9], 4),
        (STABLE, [60, 1], [60], 60),
        (STABLE, [101, 1], [], np.inf),
        (UNSTABLE, [1, 2, 9, 1], [1, 2, 9], 2),
        (UNSTABLE, [101, 3, 99, 1], [None, 3, 99], 99),
        (UNSTABLE, [101, 101, 3, 5, 4, 1], [None, None, 3, 5, 4], 5),
        (UNSTABLE, [101, 3, 101, 101, 1], [None, 3, None, None], np.inf),
    ],
)
def test_a_cell_is_the_average_of_its_tries(timing, cell, durations, recorded, time):
    remaining = iter(durations)

    def time_within(call, limit):
        seconds = next(remaining)
        return seconds if seconds <= limit else None

    time_cell, average = timing(time_within)
    assert time_cell(*cell, budget=100) == recorded
    assert average(recorded, unstable=cell == UNSTABLE) == time


def test_only_a_refusal_of_size_counts_as_over_budget(timing):
    def raising(error):
        def time_within(call, limit):
            raise error

        return timing(time_within)[0](*STABLE, budget=100)

    assert raising(TooCostlyError("It would take over a day.")) == []
    with pytest.raises(ValueError, match="A bug"):
        raising(ValueError("A bug."))


def test_a_slope_leaves_out_the_cells_that_input_checks_fill():
    row = pd.DataFrame({"n": [10, 20, 40, 80], "seconds": [9e-4, 0.002, 0.016, 0.128]})
    assert rules.last_slope(row, "seconds") == pytest.approx(3)


def test_a_slope_needs_three_sizes():
    for sizes in ([10, 20], [10, 20, 20]):
        assert rules.judge_growth(rules.slope(sizes, np.square(sizes)), 2)["holds"] is None
    found = rules.slope([10, 20, 40], [1, 4, 16])
    assert [rules.judge_growth(found, power)["holds"] for power in (1, 2, 3)] == [0, 1, 0]


def test_ratios_come_from_the_places_that_both_variants_have():
    rows = [(1, "1", 3, 40, 1, 2), (1, "1", 3, 80, 1, 2), (1, "d-2", 3, 40, 4, 1)]
    cells = pd.DataFrame(rows, columns=["table", "k", "d", "n", "published", "seconds"])
    ratios = rules.cost_ratios(cells, "seconds", (1, "1"), (1, "d-2"), "d == 3")
    assert ratios.values.tolist() == [[0.25, 2]]
    assert rules.cost_ratios(cells, "seconds", (1, "1"), (2, "1"), "d == 3").empty


@pytest.mark.parametrize(
    ("ratios", "holds"), [([0.1, 0.9], True), ([0.6, 0.9], None), ([3, 2], False), ([], None)]
)
def test_steps_of_two_kernels_count_only_beyond_the_margin(ratios, holds):
    assert rules.judge_steps(ratios, margin=2)["holds"] is holds


@pytest.mark.parametrize(("ratios", "holds"), [([0.7], True), ([0.9], False), ([], None)])
def test_an_effect_must_be_half_the_published_one(ratios, holds):
    assert rules.judge_effect(ratios, [0.64] * len(ratios))["holds"] is holds


@pytest.mark.parametrize(
    ("ratios", "holds"),
    [
        ([0.5] * 6, True),
        ([1.5] * 6, False),
        ([0.5] * 5, None),  # five heads in a row are no surprise
        ([0.9] * 20, None),
        ([0.5] * 6 + [1.5] * 4, None),
        ([], None),
    ],
)
def test_seconds_within_their_noise_are_not_comparable(ratios, holds):
    assert rules.judge_seconds(ratios)["holds"] is holds


@pytest.mark.parametrize("published", [0.002, 0.25, 0.836, 0.99])
def test_a_lead_confirms_the_sources_own_ratio_and_a_tie_is_not_comparable(published):
    verdicts = [
        rules.judge_lead([r], [published])["holds"] for r in (published, 1, 1 / published)
    ]
    assert verdicts == [True, None, False]


@pytest.mark.parametrize(
    ("ours", "published", "holds"),
    [
        ([0.7], [0.64], True),
        ([0.9], [0.64], None),
        ([0.4], [0.01], True),
        ([], [], None),
        ([0.1], [2], None),
    ],
)
def test_a_lead_is_half_the_published_one_or_a_factor_of_two(ours, published, holds):
    assert rules.judge_lead(ours, published)["holds"] is holds


@pytest.mark.parametrize(
    ("wins", "losses", "holds"),
    [(61, 39, True), (60, 40, None), (39, 61, False), (5, 0, None), (0, 0, None)],
)
def test_runs_are_judged_by_a_sign_test_that_leaves_out_the_draws(wins, losses, holds):
    assert judge_runs([0.01] * wins + [-5] * losses + [0] * 7)["holds"] is holds


def test_steps_add_up_over_points_and_follow_the_order_of_the_algorithm():
    data = np.random.default_rng(0).normal(size=(80, 2))
    depth = Depth("simplicial", method="enumerate")
    points = np.array([[0, 0], [0.1, 0.2]])
    assert count_steps(depth, data, points) == sum(count_steps(depth, data, z) for z in points)
    steps = [count_steps(depth, data[:n], [0, 0]) for n in (20, 40, 80)]
    assert rules.slope([20, 40, 80], steps) > 2
    with pytest.raises(ValueError, match="counts no steps"):
        count_steps("mahalanobis", data, points)
