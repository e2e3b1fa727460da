"""How tries become cells, on a scripted clock, and how cells are judged."""

import numpy as np
import pandas as pd
import pytest

from depthlib.compendium import _timing_cells
from depthlib.compendium._timing_cells import CellTimer, average
from depthlib.compendium._timing_rules import last_slope, time_ratios

STABLE, UNSTABLE = (1, 10, 40, "d-1"), (2, 10, 40, "d-1")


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
def test_a_cell_is_the_average_of_its_tries(monkeypatch, cell, durations, recorded, time):
    remaining = iter(durations)

    def time_within(call, limit):
        seconds = next(remaining)
        return seconds if seconds <= limit else None

    monkeypatch.setattr(_timing_cells, "time_within", time_within)
    timer = CellTimer(seed=0, tries=10, repeat_budget=10)
    assert timer.time_cell(*cell, budget=100) == recorded
    assert average(recorded, unstable=cell == UNSTABLE) == time


def test_a_slope_leaves_out_the_cells_that_input_checks_fill():
    row = pd.DataFrame({"n": [10, 20, 40, 80], "seconds": [5e-4, 9e-4, 0.004, 0.032]})
    assert last_slope(row, "seconds") == pytest.approx(3)
    assert np.isnan(last_slope(row[:3], "seconds"))


def test_ratios_come_from_the_places_that_both_variants_have():
    rows = [(1, "1", 3, 40, 1, 2), (1, "1", 3, 80, 1, 2), (1, "d-2", 3, 40, 4, 1)]
    cells = pd.DataFrame(rows, columns=["table", "k", "d", "n", "published", "seconds"])
    assert time_ratios(cells, (1, "1"), (1, "d-2"), "d == 3").values.tolist() == [[0.25, 2]]
    assert time_ratios(cells, (1, "1"), (2, "1"), "d == 3").empty
