"""Find the clean rows: grow several tight halves of the data, until a gap stops each."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Indices, Mask, Matrix
from depthlib._core.scheduler import Scheduler, batch_size
from depthlib.outliers._cells import Scorer
from depthlib.outliers._cutoff import Tail
from depthlib.outliers._gaps import complete, fit_with_gaps, roughly_completed, terms_with_gaps
from depthlib.outliers._sampling import evenly, outward_order
from depthlib.outliers._scatter import ShrunkScatter
from depthlib.outliers._starts import halves

# From the reweighted MCD: a row within the cutoff of this rate joins the clean ones.
ADMISSION_RATE = 0.025
# Tuned: at least this share of the rows is clean. So a cluster of over 40% of the rows is a
# second group, and no outliers.
LEAST_CLEAN = 0.6
# Two bounds on the time. A growth takes at most this many steps. With more rows than this, the
# starts are searched in a random sample, which has at least five rows for each column.
MOST_STEPS = 30
SEARCHED_ROWS = 1000
# The degrees of freedom come from the pairs among up to this many members, to bound the time.
PAIRED_ROWS = 300


class CleanFit(NamedTuple):
    """A set of rows, and all the rows' squared distances from it."""

    members: Mask
    scatter: ShrunkScatter
    squares: Matrix
    plain: Matrix  # the squares before any cell has raised them
    tail: Tail
    scorer: Scorer | None  # Only a final fit has one.


def find_clean(whole: Growth) -> CleanFit:
    """Return the final fit of the clean rows."""
    n, d = whole.rows.shape
    part = evenly(whole.order, max(SEARCHED_ROWS, 5 * d))
    search = Growth(whole.rows[part], whole.floors, whole.scheduler)
    starts = halves(roughly_completed(search.rows, search.floors, search.rows), search.floors)
    # A start that holds a cluster takes in every row, so the smallest result is the clean one.
    members = np.zeros(n, bool)
    members[part] = min(map(search.grow, starts), key=np.count_nonzero)
    if len(part) < n:
        members = whole.grow(members)
    return whole.with_whole_tail(whole.fit(members, final=True))


class Growth:
    """Grows sets of some standardised rows, and remembers where each has led."""

    def __init__(self, rows: Matrix, floors: Matrix, scheduler: Scheduler) -> None:
        self.rows, self.floors, self.scheduler = rows, floors, scheduler
        self.order = outward_order(rows)
        self._fewest = max(math.ceil(LEAST_CLEAN * len(rows)), 3)
        self._ends: dict[bytes, Mask] = {}
        self._last: ShrunkScatter | None = None  # With gaps, the next fit begins from it.

    def fit(self, members: Mask, final: bool = False) -> CleanFit:
        """Measure all the rows against some, each of which is held out of its own distance."""
        rows = self.rows
        self._last = scatter = fit_with_gaps(rows[members], self.floors, final, self._last)
        paired = rows[evenly(self.order[members[self.order]], PAIRED_ROWS)]
        freedom = scatter.degrees_of_freedom(complete(scatter, paired).rows)

        scorer = Scorer(scatter, freedom, paired) if final else None

        def measure(batch: Indices) -> Matrix:
            terms = terms_with_gaps(scatter, rows[batch], members[batch], freedom)
            plain = terms.sum(axis=1)
            if scorer is not None:
                terms = scorer.raised(terms, rows[batch], members[batch])
            return np.column_stack([plain, terms.sum(axis=1)])

        size = max(batch_size(rows.shape[1]), 256)
        plain, squares = self.scheduler.map(measure, np.arange(len(rows)), size).T
        tail = Tail(plain[members], freedom, trimmed=ADMISSION_RATE)
        return CleanFit(members, scatter, squares, plain, tail, scorer)

    def with_whole_tail(self, fit: CleanFit) -> CleanFit:
        """Give the cutoff the far clean rows too, which the members lack.

        Any row that a sample of this size could well hold, with a chance of 1 / n, tells how
        heavy the tail is.
        """
        is_plausible = fit.squares <= fit.tail.cutoff(len(self.rows) ** -2) ** 2
        tail = Tail(fit.plain[fit.members | is_plausible], fit.tail.freedom, trimmed=0)
        return fit._replace(tail=tail)

    def grow(self, members: Mask) -> Mask:
        """Take in the rows within the cutoff and drop the others, until little changes."""
        path: list[bytes] = []
        self._last = None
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
