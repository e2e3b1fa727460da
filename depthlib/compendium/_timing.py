"""Time a call, giving up once it overruns its budget."""

from __future__ import annotations

import ctypes
import math
import statistics
import threading
import time
import warnings
from collections.abc import Callable

from depthlib._core.progress import LONG_CALL_NOTICE


class _OverBudgetError(BaseException):
    """Raised within the timed call. Like Ctrl-C, it passes every `except Exception`."""


def time_within(call: Callable[[], object], budget: float) -> float | None:
    """Time one call, and end it if it takes too long.

    Parameters
    ----------
    call : callable
        It takes no arguments.
    budget : float
        The most seconds that it may take.

    Returns
    -------
    float or None
        Its seconds, or None if it was over budget.

    Examples
    --------
    >>> from depthlib.compendium import time_within
    >>> time_within(lambda: sum(range(1000)), budget=60) < 60
    True
    >>> time_within(lambda: sum(1 for _ in iter(int, 1)), budget=0.01) is None
    True
    """
    # A signal would reach only the main thread, and a cluster's workers use others.
    raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
    thread = ctypes.c_ulong(threading.get_ident())
    timer = threading.Timer(
        min(budget, threading.TIMEOUT_MAX),
        raise_in,
        (thread, ctypes.py_object(_OverBudgetError)),
    )
    try:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", LONG_CALL_NOTICE)  # the budget ends it
                timer.start()
                start = time.perf_counter()
                call()
                seconds = time.perf_counter() - start
        finally:
            timer.cancel()
            timer.join()
            raise_in(thread, None)  # withdraws an error that came too late
    except _OverBudgetError:
        return None
    return seconds if seconds <= budget else None


def median_seconds(call: Callable[[], object]) -> float:
    """Return the median time of three calls. One of over half a second is made only once.

    Parameters
    ----------
    call : callable
        It takes no arguments.

    Returns
    -------
    float
        The seconds.

    Examples
    --------
    >>> from depthlib.compendium import median_seconds
    >>> median_seconds(lambda: sum(range(1000))) > 0
    True
    """
    seconds = [time_within(call, math.inf) or 0.0]
    if seconds[0] <= 0.5:
        seconds += [time_within(call, math.inf) or 0.0 for _ in range(2)]
    return statistics.median(seconds)
