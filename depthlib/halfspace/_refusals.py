"""The errors for a point that a kernel refuses."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from depthlib._core.scheduler import MOST_STEPS
from depthlib.halfspace._papers.jobs import HasTies
from depthlib.halfspace._search.jobs import TooMuchWork


@contextmanager
def explaining_refusals(n: int, rows: NDArray[np.intp], method: str) -> Iterator[None]:
    """Turn a kernel's refusal into an error; `rows` are the user's rows of its points."""
    try:
        yield
    except HasTies as refusal:
        raise ValueError(
            f"The cone algorithm needs general position, but the point in row "
            f"{rows[refusal.args[0]]} lies on a hyperplane with too many observations. Use "
            "method='auto', which is exact on ties."
        ) from None
    except TooMuchWork as refusal:
        point, steps, dimension = refusal.args
        size = f"about {steps:.0e}" if steps < 1e100 else "over 1e+100"
        faster = "" if method == "auto" else "Try method='auto', which needs far fewer. Or: "
        raise ValueError(
            f"The exact depth of the point in row {rows[point]} among {n} observations in "
            f"{dimension} dimensions needs {size} steps; the limit is {MOST_STEPS:.0e}, "
            f"about a day on one core. {faster}Call "
            "halfspace_bounds(data, points, time_limit=seconds) for proven bounds."
        ) from None
