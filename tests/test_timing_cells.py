"""How the notebook halfspace_times turns tries into cells, on a scripted clock."""

import json
from pathlib import Path

import numpy as np
import pytest

NOTEBOOK = Path(__file__).parents[1] / "notebooks/halfspace_times.ipynb"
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
def test_a_cell_is_the_average_of_its_tries(cell, durations, recorded, time):
    remaining = iter(durations)

    def time_within(call, limit):
        seconds = next(remaining)
        return seconds if seconds <= limit else None

    names = {"np": np, "time_within": time_within, "seed": 0, "tries": 10, "repeat_budget": 10}
    sources = ("".join(part["source"]) for part in json.loads(NOTEBOOK.read_text())["cells"])
    exec(next(source for source in sources if "def time_cell" in source), names)
    assert names["time_cell"](*cell, budget=100) == recorded
    assert names["average"](recorded, unstable=cell == UNSTABLE) == time
