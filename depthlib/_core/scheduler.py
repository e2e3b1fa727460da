"""Run a job on threads, with a progress bar, until it ends or Ctrl-C stops it.

The calling thread works too, so a short call starts no thread. Its kernel calls `tick`
twenty times a second, which is also where Python raises KeyboardInterrupt.
"""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from depthlib._core.jobs import CallJob
from depthlib._core.options import check_flag, check_integer
from depthlib._core.worker import Job

BAR_DELAY = 2.0  # seconds
BAR_FORMAT = "{l_bar}{bar}| {n:.1f}/{total} [{elapsed}<{remaining}]"
MOST_THREADS = 256
MOST_STEPS = 1e14  # work beyond this, about a day on one core, is refused
BATCH_CELLS = 2**15


def default_threads() -> int:
    """Return the cores that this process may use, capped by OMP_NUM_THREADS."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    cap = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return min(cores, int(cap)) if cap.isdecimal() and int(cap) > 0 else cores


def batch_size(width: int) -> int:
    """Return how many rows of this width make a matrix that stays in the cache."""
    return max(BATCH_CELLS // max(width, 1), 1)


def batches(count: int, width: int) -> list[slice]:
    """Cut `count` rows of this width into such matrices."""
    size = batch_size(width)
    return [slice(start, start + size) for start in range(0, count, size)]


class Scheduler:
    """The options `n_threads` and `progress` of one call, and the means to run its job."""

    def __init__(self, n_threads: int | None, progress: bool, title: str) -> None:
        if n_threads is not None:
            n_threads = check_integer("n_threads", n_threads, least=1)
        self._n_threads = n_threads
        self._progress = check_flag("progress", progress)
        self._title = title
        self._start = time.monotonic()
        self._bar: Any = None
        self._finished = 0  # the points of earlier rounds
        self._in_rounds = False

    def run(self, job: Job) -> None:
        """Do the job. However that ends, no thread outlives it."""
        seats = MOST_THREADS if job.divisible else min(job.n_points or 1, MOST_THREADS)
        if seats > 1:
            seats = min(seats, self._n_threads or default_threads())
        job.make_seats(seats)
        pools: list[ThreadPoolExecutor] = []
        helpers: list[Future[None]] = []

        def tick() -> None:
            if not pools and seats > 1:
                pools.append(ThreadPoolExecutor(seats - 1, "depthlib"))
                helpers.extend(pools[0].submit(job.work, seat) for seat in range(1, seats))
            self._show(job)

        try:
            job.work(0, tick)
            while helpers and wait(helpers, timeout=0.05).not_done:
                tick()
            for helper in helpers:
                helper.result()
            self._show(job)
            self._finished += job.n_points
        finally:
            job.stop()
            for pool in pools:
                pool.shutdown()
            self._close()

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
        """Let several jobs share one bar, whose total grows with each."""
        outer, self._in_rounds = self._in_rounds, True
        try:
            yield
        finally:
            self._in_rounds = outer
            self._close()

    def _close(self) -> None:
        if self._bar is not None and not self._in_rounds:
            self._bar.close()
            self._bar = None

    def _show(self, job: Job) -> None:
        if not self._progress or time.monotonic() - self._start <= BAR_DELAY:
            return
        if self._bar is None:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # without ipywidgets, a text bar will do
                from tqdm.auto import tqdm
            self._bar = tqdm(
                total=1,
                desc=self._title,
                bar_format=BAR_FORMAT,
                miniters=0,
                mininterval=0.25,
                smoothing=0,
                delay=BAR_DELAY,
            )
            self._bar.start_t -= time.monotonic() - self._start
        self._bar.total = self._finished + job.n_points
        self._bar.update(max(self._finished + job.progress() - self._bar.n, 0) * (1 - 1e-12))
