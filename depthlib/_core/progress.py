"""Tell the user how far a call is, and say early that it will be long.

A call is one job, or *rounds* of jobs whose number nobody knows beforehand. Of rounds, only
the elapsed time and the progress of the present step can be told truthfully.
"""

from __future__ import annotations

import sys
import time
import warnings
from typing import Any

from depthlib._checks.alerts import warn

# A bar appears after this many seconds. The next five constants are seconds too.
BAR_DELAY = 2.0
REDRAW = 0.25
# A log gets a line at this time, and again whenever the time has doubled.
FIRST_LINE = 5.0
LONGEST_SILENCE = 600.0
# A job's pace is trusted once it has run this long.
PACE_KNOWN = 8.0
LONG_CALL = 180.0
LONG_CALL_NOTICE = "This call will take"
FEWER_ROWS = "Pass fewer points, or a sample of the rows."


def in_words(seconds: float) -> str:
    """Return a rough duration, such as '3 hours'."""
    for unit, length in ("days", 86_400), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * length:
            return f"{float(f'{seconds / length:.2g}'):,.0f} {unit}"
    return f"{max(seconds, 2):.0f} seconds"


def is_watched() -> bool:
    """Say whether standard error is a terminal or a notebook, which can redraw a bar."""
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or bool(getattr(sys.stderr, "isatty", bool)())


class Progress:
    """The display of one call. `quicker` is its advice if it is long; None gives no notice."""

    def __init__(self, title: str, shown: bool, quicker: str | None) -> None:
        self._title, self._shown, self._quicker = title, shown, quicker
        self._start = self._job_start = time.monotonic()
        self._step, self._next_draw = 0, BAR_DELAY
        self._bar: Any = None

    def hidden(self) -> Progress:
        """Return a display that draws nothing, but still gives notice of a long call."""
        return Progress(self._title, False, self._quicker)

    def begin_job(self) -> None:
        """Start the clock from which the pace of a job is taken."""
        self._job_start = time.monotonic()
        self._step += 1

    def update(self, done: float, total: int, in_rounds: bool) -> None:
        """Take in that `done` of the job's `total` points are finished."""
        now = time.monotonic()
        elapsed, in_job = now - self._start, now - self._job_start
        if elapsed < BAR_DELAY:
            return
        left = in_job * (total - done) / (done or 1)
        if in_job >= PACE_KNOWN:
            self.expect(elapsed + left, "over" if in_rounds or not done else "about")
        if not self._shown or elapsed < self._next_draw or sys.stderr is None:
            return
        share = min(done / max(total, 1), 0.99)  # the work is not over until the call is
        state = f"{in_words(elapsed)} so far"
        if in_rounds and in_job < 1:
            share, state = 0, f"step {self._step}, {state}"
        elif in_rounds:
            state = f"{int(100 * share)}% of step {self._step}, {state}"
        else:
            state = f"{int(100 * share)}%, {state}"
            state += f", about {in_words(left)} left" if done else ""
        self._draw(share, f"{self._title}: {state}", elapsed)

    def expect(self, seconds: float, roughly: str = "about") -> None:
        """Warn, once, if the whole call will take over a few minutes."""
        if seconds > LONG_CALL and self._quicker is not None:
            quicker, self._quicker = self._quicker, None
            warn(
                f"{LONG_CALL_NOTICE} {roughly} {in_words(seconds)} for the {self._title}. "
                f"Ctrl-C stops it. {quicker}"
            )

    def close(self) -> None:
        """Take the bar away, so that none is left standing short of its end."""
        if self._bar is not None:
            self._bar.n = self._bar.total  # a notebook keeps an unfinished bar, in red
            self._bar.close()
            self._bar = None

    def _draw(self, share: float, text: str, elapsed: float) -> None:
        if not is_watched():
            if elapsed >= FIRST_LINE:
                print(text, file=sys.stderr, flush=True)
                self._next_draw = elapsed + min(elapsed, LONGEST_SILENCE)
            return
        if self._bar is None:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # without ipywidgets, a text bar will do
                from tqdm.auto import tqdm
            self._bar = tqdm(total=1, desc=text, bar_format="{desc} |{bar}|", leave=False)
        self._bar.n = share
        self._bar.set_description_str(text)
        self._next_draw = elapsed + REDRAW
