"""The search for the deepest fit, in rounds. `boxes.pyx` has its bound.

Each round searches a few boxes with a fixed pool of splits. What the pool cannot rule out is
then counted exactly, which gives a deeper fit or a new split. So no result depends on the
number of threads.
"""

from __future__ import annotations

import heapq
import itertools
import math
import time
from typing import NamedTuple

import numpy as np

from depthlib._checks.arrays import Indices, Matrix
from depthlib._checks.errors import TooCostlyError
from depthlib._core.columns import GOLDEN_RATIO
from depthlib._core.scheduler import MOST_STEPS, Scheduler
from depthlib.depths.halfspace._regression.boxes import BoxJob
from depthlib.depths.halfspace._regression.counts import Observations
from depthlib.depths.halfspace._regression.frame import FitFrame

# Tuned on the benchmarks: more boxes in a round would each find the same lack of a split.
BOXES_IN_ROUND = 8
# Bounds on the memory. A further split replaces the oldest. Beyond so many open boxes the
# newest come first, which ends them, and else those with the highest bounds.
MOST_SPLITS, MOST_OPEN = 512, 20_000
# A search that needs this many times its time limit would only take up the time.
HOPELESS = 1e4


class DeepestFit(NamedTuple):
    """A fit, a proven least value of its count, and a count that no fit exceeds."""

    fit: Matrix
    least: int
    greatest: int


def steps_by_boxes(n: int, p: int) -> float:
    """Return the work for n rows and p coefficients, as fitted to normal samples."""
    return float(150 * 20.0 ** min(p, 100) * (1 + n / 500))


def steps_by_all_fits(n: int, p: int) -> float:
    """Return that of trying the fit through each p rows, on each face of the cube."""
    return float(min(math.comb(n, p), 10**100) * (p + 1) * 4 * p**3)


def deepest_fit(table: Matrix, seconds: float, scheduler: Scheduler) -> DeepestFit:
    """Find the deepest fit to predictors and a response, which is the last column."""
    deadline = time.monotonic() + seconds
    table = table[np.lexsort(table.T)]  # Now their order cannot choose among equal fits.
    frame = FitFrame(table)
    n, p = frame.design.shape
    steps = min(steps_by_boxes(n, p), steps_by_all_fits(n, p))
    if seconds == math.inf and steps > MOST_STEPS:
        raise TooCostlyError(
            f"The deepest fit to {n} rows with {p - 1} predictors needs over {MOST_STEPS:.0e} "
            "steps, about a day on one core. Use fewer predictors, or give a time_limit in "
            "seconds for a good fit with proven bounds."
        )
    with scheduler.rounds():
        search = _Search(Observations(table), frame, deadline, scheduler)
        if seconds < math.inf:  # The search may not get far from where it starts.
            search.consider(frame.corner_near(_robust_start(frame, seconds / 4)))
        search.consider(frame.corner_near(frame.first))
        if steps > HOPELESS * 1e9 * seconds:
            return DeepestFit(search.fit, search.best, n)
        if seconds == math.inf:
            scheduler.expect(steps)
        greatest = search.run()
    return DeepestFit(search.fit, search.best, greatest)


def _robust_start(frame: FitFrame, seconds: float) -> Matrix:
    deadline, fits = time.monotonic() + seconds, []
    for fit in frame.trimmed_fits():
        fits.append(fit)
        if time.monotonic() >= deadline:
            break
    _, weights = min(fits, key=lambda fit: fit[0])
    return frame.recentred(weights)


class _Search:
    def __init__(
        self, observations: Observations, frame: FitFrame, deadline: float, scheduler: Scheduler
    ) -> None:
        self._observations, self._frame = observations, frame
        self._deadline, self._scheduler = deadline, scheduler
        self._splits, self._n_added = np.zeros((len(frame.rows), 32), np.intc), 0
        self.fit, self.best, self._n_considered = np.empty(0), -1, 0
        self._unsettled = 0  # the highest bound of a fit whose count the time cut short
        self._add_split(np.ones(len(frame.rows)))

    def run(self) -> int:
        """Search until no box is open or the time is over. Return a count that none exceeds."""
        n, d = self._frame.rows.shape
        serials = itertools.count(0, -1)
        faces = np.hstack([np.eye(d), 1 - np.eye(d)])
        queue = sorted((-n, next(serials), n, face) for face in faces)
        while queue and self._time_left() > 0:
            taken = (heapq.heappop(queue) for _ in range(min(BOXES_IN_ROUND, len(queue))))
            boxes = [box for _, _, bound, box in taken if bound > self.best]
            for bound, box in self._round(np.array(boxes)) if boxes else ():
                priority = -bound if len(queue) < MOST_OPEN else -n - 1
                heapq.heappush(queue, (priority, next(serials), bound, box))
        return max(self.best, self._unsettled, *(bound for _, _, bound, _ in queue))

    def consider(self, rows: Indices) -> None:
        """Count the fit through some rows, unless the pool rules it out."""
        fit = self._frame.through(rows)
        self._n_considered += 1
        signs = self._observations.signs(fit)
        tallies = np.einsum("i,ij->j", signs.astype(np.intc), self._splits)
        bound = int(2 * len(signs) - np.count_nonzero(signs) - np.abs(tallies).max()) // 2
        if bound <= self.best:
            return
        job = self._observations.count(
            signs[None], self._scheduler, self._time_left(), self.best
        )
        if job.lower[0] > self.best:
            self.fit, self.best = fit, int(job.lower[0])
        self._unsettled = max(self._unsettled, min(int(job.counts[0]), bound))
        self._add_split_along(job.directions[0])

    def _round(self, boxes: Matrix) -> list[tuple[int, Matrix]]:
        frame, n_splits = self._frame, min(self._n_added, MOST_SPLITS)
        pool = self._splits, n_splits, self.best
        # This limit grows, so a leaf cannot stay open for ever.
        most_corners = 16 + self._n_considered // 4
        job = BoxJob(frame.rows, frame.roundoffs, *pool, boxes, most_corners, self._time_left())
        job.halves = steps_by_boxes(*frame.design.shape) < steps_by_all_fits(
            *frame.design.shape
        )
        self._scheduler.run(job)
        for centre in itertools.chain(*job.centres):
            if self._time_left() > 0:
                self.consider(frame.corner_near(frame.weights_of(np.array(centre))))
        for rows in itertools.chain(*job.corners):
            if self._time_left() == 0:  # Its box has been closed, and its bound is lost.
                self._unsettled = len(frame.rows)
                break
            self.consider(np.array(rows))
        return list(itertools.chain(*job.open_boxes))

    def _time_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0)

    def _add_split_along(self, direction: Matrix) -> None:
        """Add a direction's signs. It is tilted off the rows that lie on its boundary."""
        vectors = self._observations.design.values
        tilts = np.arange(1, len(direction) + 1) * GOLDEN_RATIO % 1 - 0.5
        sizes = np.abs(vectors).max(axis=1).clip(1e-300)
        direction = direction + 1e-9 * np.abs(direction * sizes).max() * tilts / sizes
        products = direction @ vectors
        if (np.abs(products) > 1e-13 * (np.abs(direction) @ np.abs(vectors))).all():
            self._add_split(np.sign(products))

    def _add_split(self, signs: Matrix) -> None:
        place = self._n_added % MOST_SPLITS
        if place == self._splits.shape[1]:
            self._splits = np.hstack([self._splits, np.zeros_like(self._splits)])
        self._splits[:, place] = signs
        self._n_added += 1
