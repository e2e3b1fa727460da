"""Run a job on threads, with a progress bar, until it ends or Ctrl-C stops it.

The calling thread works too, so a short call starts no thread. Its kernel calls `tick`
twenty times a second, which is also where Python raises KeyboardInterrupt.
"""

from __future__ import annotations

import copy
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.options import check_flag, check_integer
from depthlib._core.jobs import CallJob
from depthlib._core.progress import FEWER_ROWS, Progress
from depthlib._core.worker import Job

MOST_THREADS = 256
# Work beyond this many steps, which is about a day on one core, is refused.
MOST_STEPS = 1e14
BATCH_CELLS = 2**15


@cache
def _quota() -> int:
    """Return the cores that a container's CPU quota pays for, as joblib reads it."""
    from joblib import cpu_count  # slow to import, and a call on one point needs none

    cores = int(cpu_count())
    # joblib counts the affinity too, but that may change later.
    return cores if cores < min(_affinity(), os.cpu_count() or 1) else MOST_THREADS


def _affinity() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def default_threads() -> int:
    """Return the cores that this process may use, capped by OMP_NUM_THREADS."""
    cores = min(_affinity(), _quota())
    cap = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return min(cores, int(cap)) if cap.isdecimal() and int(cap) > 0 else cores


def batch_size(width: int) -> int:
    """Return how many rows of this width make a matrix that stays in the cache."""
    return max(BATCH_CELLS // max(width, 1), 1)


def batches(count: int, width: int) -> list[slice]:
    """Cut `count` rows of this width into such matrices."""
    size = batch_size(width)
    return [slice(start, start + size) for start in range(0, count, size)]


class Helper(threading.Thread):
    """A thread that works on a job, and keeps any error for the calling thread.

    A pool from `concurrent.futures` would refuse work once the main thread has ended.
    """

    def __init__(self, job: Job, index: int) -> None:
        super().__init__(name=f"depthlib-{index}")
        self._job, self._index = job, index
        self.error: BaseException | None = None
        self.ended = threading.Event()  # Ctrl-C during `join` would mark the thread as ended

    def run(self) -> None:
        """Work until nothing is left."""
        try:
            self._job.work(self._index)
        except BaseException as error:
            self.error = error
        finally:
            self.ended.set()


class Scheduler:
    """The options `n_threads` and `progress` of one call, and the means to run its job.

    `quicker` is the advice for a call that turns out to be long; None gives no such notice.
    """

    def __init__(
        self,
        n_threads: int | None,
        progress: bool,
        title: str,
        quicker: str | None = FEWER_ROWS,
    ) -> None:
        if n_threads is not None:
            n_threads = check_integer("n_threads", n_threads, least=1)
        self._n_threads = n_threads
        self._progress = Progress(title, check_flag("progress", progress), quicker)
        self._in_rounds = False

    @property
    def n_threads(self) -> int:
        """The threads that this call may use."""
        return min(self._n_threads or default_threads(), MOST_THREADS)

    def run(self, job: Job) -> None:
        """Do the job. However that ends, no thread outlives it."""
        n_workers = MOST_THREADS if job.divisible else min(job.n_points or 1, MOST_THREADS)
        if n_workers > 1:
            n_workers = min(n_workers, self.n_threads)
        job.create_workers(n_workers)
        waiting = list(range(1, n_workers))
        helpers: list[Helper] = []

        def tick() -> None:
            while waiting:
                helpers.append(Helper(job, waiting.pop()))
                try:
                    helpers[-1].start()
                except RuntimeError:  # the system has no thread to give, so work without it
                    helpers.pop()
                    waiting.clear()
            self._progress.update(job.progress(), job.n_points, self._in_rounds)

        self._progress.begin_job()
        try:
            job.work(0, tick)
            for helper in helpers:
                while not helper.ended.wait(0.05):
                    tick()
                if helper.error is not None:
                    raise helper.error
            if self._in_rounds:  # its jobs may all be too short for a tick
                self._progress.update(job.n_points, job.n_points, True)
        finally:
            job.stop()
            for helper in helpers:
                if helper.ident is not None:
                    helper.join()
            self._close()

    def in_one_thread(self) -> Scheduler:
        """Return a scheduler with the same display, for steps that use the threads within."""
        serial = copy.copy(self)
        serial._n_threads = 1
        return serial

    def without_display(self, n_threads: int | None = None) -> Scheduler:
        """Return a scheduler for the work within such a step, by default with these threads."""
        silent = copy.copy(self)
        silent._n_threads = n_threads or self._n_threads
        silent._progress = self._progress.hidden()
        return silent

    def expect(self, steps: float) -> None:
        """Give early notice of rounds that are estimated to take so many steps in all."""
        self._progress.expect(1e-9 * steps / self.n_threads)

    def map(
        self, function: Callable[[Any], Any], rows: NDArray[Any], size: int
    ) -> NDArray[Any]:
        """Apply a function to batches of `size` rows, and join its results."""
        results: list[Any] = [None] * max(-(-len(rows) // size), 1)

        def task(index: int) -> None:
            results[index] = function(rows[index * size : (index + 1) * size])

        self.run(CallJob(task, len(results)))
        return np.concatenate(results)

    @contextmanager
    def rounds(self) -> Iterator[None]:
        """Let several jobs share one display."""
        outer, self._in_rounds = self._in_rounds, True
        try:
            yield
        finally:
            self._in_rounds = outer
            self._close()

    def _close(self) -> None:
        if not self._in_rounds:
            self._progress.close()
