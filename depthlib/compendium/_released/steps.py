"""A counter of steps for each depth. The present notebooks use `count_steps`."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from depthlib.compendium._step_counter import count_steps
from depthlib.fitted._depth import Depth


def variant_options(k: str, d: int) -> dict[str, Any]:
    """Return a variant's options for `halfspace_depth`. The paper's have no early exit."""
    if k == "auto":
        return {}
    if k == "hybrid":
        return {"method": "combinatorial", "early_exit": False}
    if k == "1":
        return {"method": "recursive", "early_exit": False}
    return {"method": "combinatorial", "k": d - (2 if k == "d-2" else 1), "early_exit": False}


def halfspace_steps(data: ArrayLike, point: ArrayLike, k: str) -> int:
    """Count the steps of the variant k = "1", "d-2" or "d-1", with no early exit."""
    return count_steps(Depth("halfspace", **variant_options(k, np.shape(data)[1])), data, point)


def zonoid_steps(data: ArrayLike, point: ArrayLike) -> int:
    """Count the steps of the Dantzig-Wolfe algorithm."""
    return count_steps(Depth("zonoid", method="dantzig-wolfe"), data, point)


def simplicial_steps(data: ArrayLike, points: ArrayLike, method: str = "auto") -> int:
    """Count the steps of `simplicial_depth`."""
    return count_steps(Depth("simplicial", method=method), data, points)


def elliptical_steps(data: ArrayLike, points: ArrayLike, scatter: ArrayLike | str) -> int:
    """Count the steps of `elliptical_depth`, without those of estimating the scatter."""
    return count_steps(Depth("elliptical", scatter=scatter), data, points)
