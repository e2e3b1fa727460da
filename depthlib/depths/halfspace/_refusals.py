"""The errors for a point that a kernel refuses."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from depthlib._checks.errors import TooCostlyError
from depthlib._core.scheduler import MOST_STEPS
from depthlib.depths.halfspace._papers.jobs import HasTies
from depthlib.depths.halfspace._search.jobs import TooMuchWork

REFUSALS = (HasTies, TooMuchWork)


@contextmanager
def explaining_refusals(n: int, rows: NDArray[np.intp], method: str) -> Iterator[None]:
    """Turn a kernel's refusal into an error. `rows` are the user's rows of its points."""
    try:
        yield
    except REFUSALS as refusal:
        raise explained(refusal, n, rows, method) from None


def explained(refusal: Exception, n: int, rows: NDArray[np.intp], method: str) -> ValueError:
    """Return that error. A small call would feel the cost of the context manager."""
    if isinstance(refusal, HasTies):
        return ValueError(
            f"The cone algorithm needs general position, but the point in row "
            f"{rows[refusal.args[0]]} lies on a hyperplane with too many observations. Use "
            "method='auto', which is exact on ties."
        )
    point, steps, dimension = refusal.args
    size = f"about {steps:.0e}" if steps < 1e100 else "over 1e+100"
    cure = "Call halfspace_bounds(data, points, time_limit=seconds) for proven bounds."
    if method != "auto":
        cure = f"Try method='auto', which needs far fewer. Or: {cure}"
    return TooCostlyError(
        f"The exact depth of the point in row {rows[point]} among {n} observations in "
        f"{dimension} dimensions needs {size} steps; the limit is {MOST_STEPS:.0e}, "
        f"about a day on one core. {cure}"
    )
