"""Fill the halfspace tables cell by cell, or read them from a stored run, and lay them out."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from depthlib.compendium._experiment import Experiment, published
from depthlib.compendium._released.timing_cells import VARIANTS, CellTimer, average, is_unstable

PLACE = ["table", "d", "n"]
CELL = [*PLACE, "k"]
# No cell of the full run is this many times quicker than published.
MOST_SPEEDUP = 60


def plan_cells(
    dimensions: Sequence[int], sizes: Sequence[int], cell_budget: float, blank_budget: float
) -> pd.DataFrame:
    """List the published cells, and auto's at every place, with their budgets."""
    paper = published("halfspace_times").rename(columns={"seconds": "published"})
    grid = pd.MultiIndex.from_product([[1, 2], dimensions, sizes, VARIANTS], names=CELL)
    cells = grid.to_frame(index=False).merge(paper, "left")
    cells["in_paper"] = cells.groupby(PLACE).published.transform("count") > 0
    cells["budget"] = np.where(cells.in_paper, cell_budget, blank_budget)
    return cells[cells.published.notna() | (cells.k == "auto")]


def is_hopeless(cell: Mapping[Any, Any], at_half_n: float) -> bool:
    """Say whether a cell would overrun, by its published time and ours at half its n."""
    regular = cell["k"] != "auto" and not is_unstable(cell["table"], cell["d"], cell["k"])
    expected = at_half_n * 2 ** (cell["d"] - 1 if regular else 1)
    return bool(expected > cell["budget"] or cell["published"] > MOST_SPEEDUP * cell["budget"])


def time_cells(experiment: Experiment, timer: CellTimer, plan: pd.DataFrame) -> pd.DataFrame:
    """Time the planned cells in the order of n, until each row ends."""
    cells = plan.assign(seconds=np.nan, tries=0, stopped=0, status="not run")
    latest: dict[tuple[int, int, str], float] = {}  # each row's time in its last cell
    for _, column in plan.groupby("n"):
        due = {}
        for index, cell in column.to_dict("index").items():
            row = cell["table"], cell["d"], cell["k"]
            if is_hopeless(cell, latest.get(row, 0)):
                latest[row] = math.inf
            else:
                due[index] = {name: cell[name] for name in [*CELL, "budget"]}
        results = experiment.run(timer.time_cell, list(due.values()), timed=True)
        for (index, case), tries in zip(due.items(), results, strict=True):
            row = case["table"], case["d"], case["k"]
            latest[row] = seconds = average(tries, is_unstable(*row))
            outcome = (seconds, "measured") if seconds < math.inf else (np.nan, "over budget")
            values = (*outcome, len(tries), tries.count(None))
            cells.loc[cells.index == index, ["seconds", "status", "tries", "stopped"]] = values
    return cells[cells.in_paper | (cells.status != "not run")]


def read_cells(
    experiment: Experiment, folder: str, plan: pd.DataFrame, parameters: Mapping[str, Any]
) -> pd.DataFrame:
    """Read the cells that a run with these parameters stored, and record who timed them."""
    stored = experiment.stored_table(folder, "halfspace_times", parameters)
    return plan.merge(stored.drop(columns="published"), on=CELL)


def printed_layout(cells: pd.DataFrame) -> pd.DataFrame:
    """Lay out one table as the paper does, with its times in brackets after ours."""

    def entry(cell: Mapping[Any, Any]) -> str:
        ours = "not run" if cell["status"] == "not run" else f">{cell['budget']:g}"
        if cell["status"] == "measured":
            digits = 3 if cell["seconds"] >= 0.1 else 2
            ours = np.format_float_positional(
                cell["seconds"], digits, fractional=False, trim="-"
            )
        return ours if np.isnan(cell["published"]) else f"{ours} ({cell['published']:g})"

    layout = cells.assign(
        entry=[*map(entry, cells.to_dict("records"))], k=pd.Categorical(cells.k, VARIANTS)
    )
    layout = layout.pivot(index=["d", "k"], columns="n", values="entry").sort_index()
    return layout.rename(columns="n={}".format).reset_index()
