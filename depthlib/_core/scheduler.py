"""Run a job on threads, with a progress bar, until it ends or Ctrl-C stops it.

The calling thread works too, so a short call starts no thread. Its kernel calls `tick`
twenty times a second, which is also where Python raises KeyboardInterrupt.
"""

from __future__ import annotations

import os
import time
import warnings
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from depthlib._core.options import check_flag, check_integer
from depthlib._core.worker import Job

BAR_DELAY = 2.0  # seconds
BAR_FORMAT = "{l_bar}{bar}| {n:.1f}/{total} points [{elapsed}<{remaining}]"
MOST_THREADS = 256


def default_threads() -> int:
    """Return the cores that this process may use, capped by OMP_NUM_THREADS."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    cap = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return min(cores, int(cap)) if cap.isdecimal() and int(cap) > 0 else cores


class Scheduler:
    """The options `n_threads` and `progress` of one call, and the means to run its job."""

    def __init__(self, n_threads: int | None, progress: bool, title: str) -> None:
        if n_threads is None:
            n_threads = default_threads()
        self._n_threads = min(check_integer("n_threads", n_threads, least=1), MOST_THREADS)
        self._progress = check_flag("progress", progress)
        self._title = title
        self._start = time.monotonic()
        self._pool: ThreadPoolExecutor | None = None
        self._helpers: list[Future[None]] = []
        self._bar: Any = None

    def run(self, job: Job) -> None:
        """Do the job. However that ends, no thread outlives it."""
        seats = self._n_threads if job.divisible else min(self._n_threads, job.n_points or 1)
        job.make_seats(seats)

        def tick() -> None:
            if self._pool is None and seats > 1:
                self._pool = ThreadPoolExecutor(seats - 1, "depthlib")
                self._helpers = [self._pool.submit(job.work, seat) for seat in range(1, seats)]
            if self._progress and time.monotonic() - self._start > BAR_DELAY:
                self._show(job)

        try:
            job.work(0, tick)
            while self._helpers and wait(self._helpers, timeout=0.05).not_done:
                tick()
            for helper in self._helpers:
                helper.result()
            if self._bar is not None:
                self._show(job)
        finally:
            job.stop()
            if self._pool is not None:
                self._pool.shutdown()
            if self._bar is not None:
                self._bar.close()

    def _show(self, job: Job) -> None:
        if self._bar is None:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # without ipywidgets, a text bar will do
                from tqdm.auto import tqdm
            self._bar = tqdm(
                total=job.n_points,
                desc=self._title,
                bar_format=BAR_FORMAT,
                miniters=0,
                mininterval=0.25,
                smoothing=0,
                delay=BAR_DELAY,
            )
            self._bar.start_t -= time.monotonic() - self._start
        self._bar.update(max(job.progress() - self._bar.n, 0) * (1 - 1e-12))
