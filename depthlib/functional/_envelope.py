"""The global envelope test of one curve against simulated ones."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.alerts import warn
from depthlib._checks.errors import TooFewRowsError
from depthlib._core.scheduler import Scheduler
from depthlib.depths.curves._curves import FEWER_CURVES, check_curves, check_queries, leaves
from depthlib.functional._measures import check_level, global_envelope
from depthlib.inference._permutations import warn_of_copies


@dataclass(frozen=True, eq=False, kw_only=True)
class EnvelopeTest:
    """The result of `envelope_test`.

    Attributes
    ----------
    pvalue : float
        The share of all the curves that are at least as extreme as the observed one.
    lower, upper : ndarray of shape (p,)
        The envelope.
    outside : ndarray of shape (p,)
        True at the times at which the observed curve leaves it.
    observed : ndarray of shape (p,)
        As given.
    alpha, measure
        As given.
    times : list or None
        The column names of a data frame.

    Notes
    -----
    The envelope is simultaneous [1]_. Under the hypothesis, the chance that the curve leaves it
    at any time at all is at most `alpha`.

    References
    ----------
    .. [1] Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017). Global
       envelope tests for spatial processes. Journal of the Royal Statistical Society B 79,
       381-404.

    Examples
    --------
    >>> from depthlib import functional
    >>> simulated = [[k, k] for k in range(39)]
    >>> functional.envelope_test([50, -9], simulated, alpha=0.1).outside
    array([ True,  True])
    """

    pvalue: float
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    outside: NDArray[np.bool_]
    observed: NDArray[np.float64]
    alpha: float
    measure: str
    times: list[Any] | None = field(repr=False)


def envelope_test(
    observed: ArrayLike,
    simulated: ArrayLike,
    *,
    alpha: float = 0.05,
    measure: str = "erl",
    n_threads: int | None = None,
    progress: bool = True,
) -> EnvelopeTest:
    """Test whether a curve is like those of a model, and find the times at which it is not.

    Parameters
    ----------
    observed : array-like of shape (p,)
        The curve.
    simulated : array-like of shape (s, p)
        Independent curves from the model, one a row. The level 0.05 needs at least 19, and a
        few thousand give a steady envelope.
    alpha : float, default 0.05
        The level of the envelope.
    measure : {"erl", "area"}, default "erl"
        How the curves are ordered. "erl", the extreme rank length, is `extremal_depth`. "area"
        also counts how far out a value lies, and so sees a short excursion among few curves.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    EnvelopeTest
        With the attributes `pvalue`, `lower`, `upper` and `outside`.

    See Also
    --------
    depthlib.plot.envelope : Its picture.

    Notes
    -----
    The observed and the simulated curves are ordered together, and the envelope is the range of
    the share 1 - alpha that are least extreme [1]_ [2]_. The test is exact if the observed
    curve is exchangeable with the others. If the model was fitted to that curve, it is as a
    rule conservative. Both sides count.

    References
    ----------
    .. [1] Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017). Global
       envelope tests for spatial processes. Journal of the Royal Statistical Society B 79,
       381-404.
    .. [2] Myllymäki, M. and Mrkvička, T. (2024). GET: Global envelopes in R. Journal of
       Statistical Software 111 (3), 1-40.

    Examples
    --------
    >>> import numpy as np
    >>> from depthlib import functional
    >>> curves = np.random.default_rng(0).normal(size=(1000, 20))
    >>> curves[0, 5:8] += 6
    >>> test = functional.envelope_test(curves[0], curves[1:])
    >>> test.pvalue, np.flatnonzero(test.outside)
    (0.001, array([5, 6, 7]))
    """
    alpha, fewest = check_level(alpha, measure)
    scheduler = Scheduler(n_threads, progress, "envelope test", FEWER_CURVES)
    others, layout = check_curves(simulated, "simulated")
    curve = check_queries(observed, layout, "observed")
    if len(curve) != 1:
        raise ValueError(f"observed has {len(curve)} curves. Pass one, or use group_test.")
    if len(others) < fewest:
        raise TooFewRowsError(
            f"The level {alpha:g} needs at least {fewest} simulated curves, and there are "
            f"{len(others)}. Simulate more, or raise alpha."
        )
    pvalue, lower, upper = global_envelope(
        np.vstack([curve, others]), alpha, measure, scheduler
    )
    warn_of_copies([others], "curve")
    is_beyond_all = leaves(curve[0], others.min(axis=0), others.max(axis=0)).any()
    if measure == "erl" and pvalue > alpha and is_beyond_all:
        warn(
            "At some time the observed curve lies beyond all the simulated ones. But they are "
            "too few for so many times, and ranks cannot tell how far beyond. Simulate more "
            "curves, or pass measure='area'.",
            UserWarning,
        )
    return EnvelopeTest(
        pvalue=pvalue,
        lower=lower,
        upper=upper,
        outside=leaves(curve[0], lower, upper),
        observed=curve[0].copy(),
        alpha=alpha,
        measure=measure,
        times=layout.labels,
    )
