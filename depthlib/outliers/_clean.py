"""Find the clean rows: grow several tight halves of the data, until a gap stops each."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from depthlib._core.columns import Indices, Mask, Matrix
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib.outliers._cutoff import Tail
from depthlib.outliers._scatter import ShrunkScatter
from depthlib.outliers._starts import halves

# From the reweighted MCD: a row within the cutoff of this rate joins the clean ones.
ADMISSION_RATE = 0.025
# Tuned: a row beyond the cutoff of this rate never counts towards the clean rows' tail.
LEAST_TAIL_RATE = 1e-5
# Tuned: at least this share of the rows is clean. So a cluster of over 40% of the rows is a
# second group, and no outliers.
LEAST_CLEAN = 0.6
# Two bounds on the time. A growth takes at most this many steps. With more rows than this, the
# starts are searched in a random sample, which has at least five rows for each column.
MOST_STEPS = 30
SEARCHED_ROWS = 1000


class CleanFit(NamedTuple):
    """A set of rows, and all the rows' squared distances from it."""

    members: Mask
    scatter: ShrunkScatter
    squares: Matrix
    tail: Tail


def find_clean(
    rows: Matrix, floors: Matrix, rng: np.random.Generator, scheduler: Scheduler
) -> CleanFit:
    """Return the final fit of the clean rows."""
    n, d = rows.shape
    part = np.sort(rng.permutation(n)[: max(SEARCHED_ROWS, 5 * d)])
    search, whole = _Growth(rows[part], floors, scheduler), _Growth(rows, floors, scheduler)
    # A start that holds a cluster takes in every row, so the smallest result is the clean one.
    found = [search.grow(half) for half in halves(rows[part], floors, rng)]
    members = np.zeros(n, bool)
    members[part] = min(found, key=np.count_nonzero)
    if len(part) < n:
        members = whole.grow(members)
    fit = whole.fit(members, final=True)
    # The members are trimmed, but the cutoff needs the whole tail. Any row that a sample of
    # this size could well hold, with a chance of 1 / n, tells how heavy that tail is.
    is_plausible = fit.squares <= fit.tail.cutoff(max(n**-2, LEAST_TAIL_RATE)) ** 2
    tail = Tail(fit.squares[fit.members | is_plausible], fit.tail.freedom, trimmed=0)
    return fit._replace(tail=tail)


class _Growth:
    """Grows sets of some rows, and remembers where each has led."""

    def __init__(self, rows: Matrix, floors: Matrix, scheduler: Scheduler) -> None:
        self._rows, self._floors, self._scheduler = rows, floors, scheduler
        self._fewest = max(math.ceil(LEAST_CLEAN * len(rows)), 3)
        self._ends: dict[bytes, Mask] = {}

    def fit(self, members: Mask, final: bool = False) -> CleanFit:
        """Measure all the rows against some, each of which is held out of its own distance."""
        rows = self._rows
        scatter = ShrunkScatter(rows[members], self._floors, final)

        def measure(batch: Indices) -> Matrix:
            return scatter.terms(rows[batch], members[batch]).sum(axis=1)

        size = max(batch_size(rows.shape[1]), 256)
        squares = self._scheduler.map(measure, np.arange(len(rows)), size)
        freedom = scatter.degrees_of_freedom(rows[members])
        return CleanFit(
            members, scatter, squares, Tail(squares[members], freedom, ADMISSION_RATE)
        )

    def grow(self, members: Mask) -> Mask:
        """Take in the rows within the cutoff and drop the others, until little changes."""
        path: list[bytes] = []
        while len(path) < MOST_STEPS and members.tobytes() not in self._ends:
            path.append(members.tobytes())
            following = self._within_cutoff(members)
            has_circled = following.tobytes() in path
            has_settled = np.mean(following != members) < 1e-3
            if has_circled or has_settled:
                members = members | following
                break
            members = following
        members = self._ends.get(members.tobytes(), members)
        self._ends.update(dict.fromkeys(path, members))
        return members

    def _within_cutoff(self, members: Mask) -> Mask:
        """Return the rows that these members admit, which are at least LEAST_CLEAN of all."""
        fit = self.fit(members)
        least = np.partition(fit.squares, self._fewest - 1)[self._fewest - 1]
        reach = max(fit.tail.cutoff(ADMISSION_RATE) ** 2, least)
        return fit.squares <= reach * (1 + 1e-9)
