"""Time the cells of Dyckerhoff and Mozharovskyi's Tables 1 and 2."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.errors import TooCostlyError
from depthlib.compendium._released.steps import halfspace_steps, variant_options
from depthlib.compendium._timing import median_seconds, time_within
from depthlib.depths.halfspace._depth import halfspace_depth

VARIANTS = ["1", "d-2", "d-1", "auto"]
# An unstable cell is given up when this many of its tries have overrun.
MOST_STOPS = 3


def is_unstable(table: int, d: int, k: str) -> bool:
    """Say whether the paper takes the median of a cell's tries, as they vary so much."""
    return table == 2 and k == "d-1" and d >= 7


def average(seconds: Sequence[float | None], unstable: bool) -> float:
    """Return a cell's time, or infinity if its tries do not give one."""
    times = [math.inf if elapsed is None else elapsed for elapsed in seconds or [None]]
    return float(np.median(times) if unstable else np.mean(times))


def draw_sample(rng: np.random.Generator, table: int, d: int, n: int) -> NDArray[Any]:
    """Draw the normal data of Table 1, or the lattice data of Table 2."""
    return rng.normal(size=(n, d)) if table == 1 else rng.integers(-2, 3, (n, d))


@dataclass(frozen=True)
class CellTimer:
    """Makes up to `tries` tries of a cell, and begins none after `repeat_budget` seconds."""

    seed: int
    tries: int
    repeat_budget: float

    def time_cell(
        self, table: int, d: int, n: int, k: str, budget: float
    ) -> list[float | None]:
        """Return the seconds of each try that counts, and None for a stopped one."""
        depth = partial(halfspace_depth, n_threads=1, progress=False, **variant_options(k, d))
        rng = np.random.default_rng([self.seed, table, d, n])
        unstable, spent = is_unstable(table, d, k), 0.0
        seconds: list[float | None] = []
        while len(seconds) < self.tries and seconds.count(None) < MOST_STOPS:
            limit = budget if unstable else max(budget - spent, 0)
            data = draw_sample(rng, table, d, n)
            try:
                elapsed = time_within(partial(depth, data, np.zeros(d)), limit)
            except TooCostlyError:
                break
            if elapsed is None and not unstable:
                break
            seconds.append(elapsed)
            spent += limit if elapsed is None else elapsed
            if spent >= self.repeat_budget and average(seconds, unstable) < math.inf:
                break
        return seconds

    def time_first_try(self, table: int, d: int, n: int, k: str) -> float:
        """Return the seconds of the sample whose steps `count_cell` counts."""
        data = draw_sample(np.random.default_rng([self.seed, table, d, n]), table, d, n)
        options = {"n_threads": 1, "progress": False, **variant_options(k, d)}
        return median_seconds(partial(halfspace_depth, data, np.zeros(d), **options))

    def count_cell(self, table: int, d: int, n: int, k: str) -> int:
        """Return the steps of the cell's first try."""
        rng = np.random.default_rng([self.seed, table, d, n])
        return halfspace_steps(draw_sample(rng, table, d, n), np.zeros(d), k)
