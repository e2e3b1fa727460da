"""The exact one-sample and paired test by the elliptical depth."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from depthlib._checks.errors import TooFewRowsError
from depthlib._checks.inputs import check_center, check_data
from depthlib._checks.options import Seed, check_integer, check_random_state
from depthlib._core.scheduler import Scheduler
from depthlib.inference._flips import Flips, warn_of_weak_rows


@dataclass(frozen=True, eq=False, kw_only=True)
class LocationTest:
    """The result of `location_test`.

    Attributes
    ----------
    statistic : float
        The depth of the centre, which is about 1/2 if the hypothesis is true.
    pvalue : float
        The share of the flips, the observed one among them, that are as extreme.
    depth : str
        "elliptical". Where Tyler's scatter does not exist or the rows are under three times
        the columns, it is "spherical", after each column is divided by its median offset.

    See Also
    --------
    location_test : The function that returns it.

    Notes
    -----
    The depth is the share of the pairs of rows whose ellipsoid holds the centre [1]_.

    References
    ----------
    .. [1] Elmore, R. T., Hettmansperger, T. P. and Xuan, F. (2006). Spherical data depth and a
       multivariate median. In Data Depth: Robust Multivariate Analysis, Computational Geometry
       and Applications, 87-101. American Mathematical Society.

    Examples
    --------
    >>> from depthlib import location_test
    >>> location_test([-2, -1, 1, 2, 3])
    LocationTest(statistic=0.6, pvalue=1.0, depth='elliptical')
    """

    statistic: float
    pvalue: float
    depth: str


def location_test(
    data: ArrayLike,
    center: ArrayLike | None = None,
    *,
    n_permutations: int = 999,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> LocationTest:
    """Test whether independent rows are centred at a point. For pairs, pass their differences.

    The hypothesis is *angular symmetry*: seen from the centre, a row is as likely to lie in any
    direction as in the opposite one. That holds for the differences of pairs if the treatment
    has no effect, however skewed the measurements are. The test is then exact, also with heavy
    tails, ties and zero differences. A single skewed sample may be symmetric about no point.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    center : array-like of shape (d,), optional
        The centre of the hypothesis; by default 0.
    n_permutations : int, default 999
        The number of random flips. The least possible p-value is 1 / (n_permutations + 1).
        If the rows have no more patterns of signs than that, all are taken.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of the flips.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    LocationTest
        With the attributes `statistic`, `pvalue` and `depth`.

    Warns
    -----
    UserWarning
        For under 6 rows, where no p-value can reach 0.05; for under 15 in one column; and if
        rows are copied.

    See Also
    --------
    confidence_region : The centres that this test does not reject.
    depth_test : The test for independent groups.

    Notes
    -----
    The statistic is the elliptical depth of the centre, by Tyler's scatter about that centre.
    Under the hypothesis its mean is 1/2 [1]_, and small values reject. Flipping the signs of
    some centred rows leaves the scatter as it is, so random flips give the exact distribution.
    For one column it is the sign test. The time is in proportion to :math:`n^2`.

    With up to 4 (d + 1) rows in several columns, the directions of the rows can hide even a
    vast shift. So the flips then also rank the largest t of any column, and Hotelling's
    statistic where the rows allow it. That is exact if a row and its mirror image are equally
    likely, as they are for the differences of pairs. It ignores units, but unlike the test of
    more rows it is not affine invariant.

    References
    ----------
    .. [1] Elmore, R. T., Hettmansperger, T. P. and Xuan, F. (2006). Spherical data depth and a
       multivariate median. In Data Depth: Robust Multivariate Analysis, Computational Geometry
       and Applications, 87-101. American Mathematical Society.

    Examples
    --------
    >>> from depthlib import location_test
    >>> from depthlib.datasets import load_sleeping_dogs
    >>> dogs = load_sleeping_dogs().to_numpy()
    >>> location_test(dogs[:, 1:] - dogs[:, :1]).pvalue
    0.001
    """
    count = check_integer("n_permutations", n_permutations, least=1)
    scheduler = Scheduler(n_threads, progress, "location test")
    rows, layout = check_data(data)
    if len(rows) < 2:
        raise TooFewRowsError("data has 1 row, but the test needs at least 2. Pass more.")
    centre = np.zeros((1, layout.d)) if center is None else check_center(center, layout)
    verdict = Flips(rows, count, check_random_state(random_state)).test(centre[0], scheduler)
    warn_of_weak_rows(rows, count)
    return LocationTest(**verdict._asdict())
