"""The centres that the location test does not reject."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import TooFewRowsError
from depthlib._checks.inputs import Sample, check_data, check_points
from depthlib._checks.options import Seed, check_integer, check_random_state
from depthlib._core.scheduler import Scheduler
from depthlib.inference._bounds import Bounds, bounds_by_search, bounds_on_line
from depthlib.inference._conformal import as_written, check_share, fewest_held_out
from depthlib.inference._flips import Flips, warn_of_weak_rows
from depthlib.inference._rays import Rays

TITLE, QUICKER = "confidence region", "Pass fewer points, or a smaller n_permutations."


@dataclass(frozen=True, eq=False, kw_only=True)
class ConfidenceRegion:
    """The result of `confidence_region`.

    Attributes
    ----------
    confidence : float
        As given.

    See Also
    --------
    confidence_region : The function that returns it.
    depthlib.plot.region : Its picture, for two columns.

    Notes
    -----
    The region has no closed form: each point is tested when you ask for it [1]_.

    References
    ----------
    .. [1] Lehmann, E. L. and Romano, J. P. (2005). Testing Statistical Hypotheses, third
       edition, Section 3.5. Springer.

    Examples
    --------
    >>> from depthlib import confidence_region
    >>> confidence_region(range(20))
    ConfidenceRegion(confidence=0.95)
    >>> confidence_region(range(20)).bounds
    Bounds(lower=array([5.]), upper=array([14.]))
    """

    confidence: float
    _flips: Flips = field(repr=False)
    _sample: Sample = field(repr=False)
    _n_threads: int | None = field(repr=False)
    _progress: bool = field(repr=False)

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Say which points lie in the region.

        Parameters
        ----------
        points : array-like of shape (m, d) or (d,)
            Possible centres. Two data frames are matched by column name.

        Returns
        -------
        ndarray of shape (m,)
            True where the p-value is above 1 - confidence.
        """
        return self.pvalue(points) > float(1 - as_written(self.confidence))

    def pvalue(self, points: ArrayLike) -> NDArray[np.float64]:
        """Return the p-value of `location_test` for each point as the centre.

        Parameters
        ----------
        points : array-like of shape (m, d) or (d,)
            Possible centres.

        Returns
        -------
        ndarray of shape (m,)
            The p-values.
        """
        scheduler = Scheduler(self._n_threads, self._progress, TITLE, QUICKER)
        inner = scheduler.without_display()

        def test(centres: Matrix) -> Matrix:
            return np.array([self._flips.test(centre, inner).pvalue for centre in centres])

        centres = check_points(points, self._sample.layout)
        return scheduler.in_one_thread().map(test, centres, 1)

    @cached_property
    def bounds(self) -> Bounds:
        """The least and the greatest value of each column in the region: `lower` and `upper`.

        These intervals hold for all the columns at once, with at least the confidence. For one
        column they are `exact`. For more, a search finds points of the region that are extreme,
        with about 200 tests a column, so the true bounds can lie a little further out. A bound
        is infinite where the region has no end.
        """
        rows = self._sample.values
        if rows.shape[1] == 1:
            return bounds_on_line(rows[:, 0], lambda point: bool(self.contains(point)[0]))
        scheduler = Scheduler(self._n_threads, self._progress, TITLE, QUICKER)
        return bounds_by_search(self._rays(), scheduler.in_one_thread())

    def _rays(self) -> Rays:
        scheduler = Scheduler(self._n_threads, False, TITLE, None)
        return Rays(
            self._sample.values,
            lambda centre: self._flips.test(centre, scheduler).pvalue,
            float(1 - as_written(self.confidence)),
        )


def confidence_region(
    data: ArrayLike,
    *,
    confidence: float = 0.95,
    n_permutations: int = 999,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> ConfidenceRegion:
    """Find the centres that `location_test` does not reject.

    If the rows are independent and angularly symmetric about a point, the region holds that
    point with at least the stated probability. It is about the centre, and most single rows lie
    outside it.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation or one difference of a pair a row.
    confidence : float, default 0.95
        The probability of holding the true centre.
    n_permutations, random_state, n_threads, progress
        As in `location_test`. Every centre is tested with the same flips.

    Returns
    -------
    ConfidenceRegion
        With the methods `contains` and `pvalue`, and the attribute `bounds`.

    Raises
    ------
    ValueError
        For bad input, and for too few rows or flips to reject any centre.

    See Also
    --------
    reference_region : A region for single new rows.

    Notes
    -----
    It inverts an exact test [1]_. It need not be convex, and with few rows for each column it
    can be unbounded. For one column it is the interval of the sign test for the median.

    References
    ----------
    .. [1] Lehmann, E. L. and Romano, J. P. (2005). Testing Statistical Hypotheses, third
       edition, Section 3.5. Springer.

    Examples
    --------
    >>> import numpy as np
    >>> from depthlib import confidence_region
    >>> data = np.random.default_rng(0).standard_t(2, size=(60, 2))
    >>> confidence_region(data).contains([[0, 0], [1, 1]])
    array([ True, False])
    """
    confidence = check_share("confidence", confidence)
    count = check_integer(
        "n_permutations", n_permutations, least=fewest_held_out(confidence, None)
    )
    Scheduler(n_threads, progress, TITLE)  # This checks the two options.
    sample = check_data(data)
    # Of the 2^n patterns of signs, two always give the observed depth.
    fewest = max(math.ceil(1 - math.log2(1 - confidence)), 2)
    if len(sample.values) < fewest:
        raise TooFewRowsError(
            f"A confidence of {confidence:g} needs at least {fewest} rows, and there are "
            f"{len(sample.values)}. Add rows, or lower the confidence."
        )
    warn_of_weak_rows(sample.values, count, float(1 - as_written(confidence)))
    return ConfidenceRegion(
        confidence=confidence,
        _flips=Flips(sample.values, count, check_random_state(random_state)),
        _sample=sample._replace(values=sample.values.copy()),
        _n_threads=n_threads,
        _progress=progress,
    )
