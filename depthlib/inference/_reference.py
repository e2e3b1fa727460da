"""A region that holds a stated share of new rows."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import SingularScatterError, TooFewRowsError
from depthlib._checks.inputs import Sample, check_data, check_points
from depthlib._checks.options import Seed, check_random_state, draw_seed
from depthlib.fitted import _auto
from depthlib.fitted._depth import Depth, DepthLike, FittedDepth, as_depth, method_of
from depthlib.inference._conformal import (
    check_cutoff,
    check_share,
    covering_rank,
    held_out_count,
    rank_pvalues,
    shuffled,
)
from depthlib.inference._volumes import smallest_region
from depthlib.location import without_false_copies

# A depth that equals a held-out one but for this share ties with it.
SAME_DEPTH = 1e-12


@dataclass(frozen=True, eq=False, kw_only=True)
class ReferenceRegion:
    """The result of `reference_region`: the points whose depth is at least a cutoff.

    Attributes
    ----------
    coverage, confidence
        As given.
    depth : Depth
        The depth that was used, never "auto". Passing it back, with the same `random_state`,
        gives this region again.
    cutoff : float
        The least depth in the region.
    n_held_out : int
        The number of rows that set the cutoff. The depth was fitted to the others.

    See Also
    --------
    reference_region : The function that returns it.
    depthlib.plot.region : Its picture, for two columns.

    Notes
    -----
    It is a tolerance region [1]_, and speaks of single rows. For the centre of their
    distribution, take a `confidence_region`.

    References
    ----------
    .. [1] Li, J. and Liu, R. Y. (2008). Multivariate spacings based on data depth: I.
       Construction of nonparametric multivariate tolerance regions. The Annals of Statistics
       36, 1299-1323.

    Examples
    --------
    >>> from depthlib import reference_region
    >>> region = reference_region(range(200), coverage=0.9, depth="mahalanobis")
    >>> region.n_held_out, region.pvalue([1000])
    (99, array([0.01]))
    """

    coverage: float
    confidence: float | None
    depth: Depth
    cutoff: float
    n_held_out: int
    _fit: FittedDepth = field(repr=False)
    _held_out: Matrix = field(repr=False)
    _sample: Sample = field(repr=False)

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Say which points lie in the region.

        Parameters
        ----------
        points : array-like of shape (m, d) or (d,)
            New rows. Two data frames are matched by column name.

        Returns
        -------
        ndarray of shape (m,)
            True for each point inside.
        """
        return self._depths(points) >= self.cutoff

    def pvalue(self, points: ArrayLike) -> NDArray[np.float64]:
        """Return about the share of the reference rows that are no deeper than each point.

        Parameters
        ----------
        points : array-like of shape (m, d) or (d,)
            New rows.

        Returns
        -------
        ndarray of shape (m,)
            For a row like those of the reference, the chance of a p-value up to p is at most
            p. The least possible is 1 / (n_held_out + 1).
        """
        return rank_pvalues(self._held_out, self._depths(points))

    def _depths(self, points: ArrayLike) -> Matrix:
        depths = self._fit.score(check_points(points, self._sample.layout))
        return depths + SAME_DEPTH * np.abs(depths)


def reference_region(
    data: ArrayLike,
    *,
    coverage: float = 0.95,
    confidence: float | None = None,
    depth: DepthLike = "auto",
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> ReferenceRegion:
    """Find a region that holds a stated share of new rows.

    The statement is true for any distribution and any number of columns. But the new rows must
    be exchangeable with those of `data`, as independent draws from one population are. Those of
    a time series are not.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The reference sample, one observation a row. All its rows count as usual ones. Rows
        that are plainly copies, as after a join, count once.
    coverage : float, default 0.95
        The share of new rows to hold.
    confidence : float, optional
        By default the region has that coverage on average over samples, so about half of all
        regions hold a little less. With a confidence such as 0.95, that share of the regions
        hold at least `coverage`.
    depth : str, callable or Depth, default "auto"
        The depth that gives the region its shape. "auto" takes whichever promises the smallest
        region: an ellipsoid, a skewed convex region, or the neighborhood depth.
    random_state : int, numpy.random.Generator or None, default 0
        The seed that splits the rows. Do not try several and choose, which voids the promise.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    ReferenceRegion
        With the methods `contains` and `pvalue`.

    Raises
    ------
    ValueError
        For bad input, for too few rows, and for a depth that is 0 at too many of them.

    See Also
    --------
    halfspace_region : It holds a share of the given rows, and far fewer of new ones.

    Notes
    -----
    The depth is chosen and fitted on about half the rows, and the m others are sorted from the
    deepest [1]_. The region holds the points that are at least as deep as the k-th. For a mean
    coverage P, k = ceil((m + 1) P). With a confidence g, k is the least number for which
    BinomialCDF(k - 1; m, P) >= g. Ties can only raise the coverage.

    References
    ----------
    .. [1] Lei, J., Robins, J. and Wasserman, L. (2013). Distribution-free prediction sets.
       Journal of the American Statistical Association 108, 278-287.

    Examples
    --------
    >>> import numpy as np
    >>> from depthlib import reference_region
    >>> healthy = np.random.default_rng(0).lognormal(size=(400, 2))
    >>> reference_region(healthy).contains([[1, 1], [9, 9]])
    array([ True, False])
    """
    coverage = check_share("coverage", coverage)
    if confidence is not None:
        confidence = check_share("confidence", confidence)
    rng = check_random_state(random_state)
    chosen = as_depth(
        depth, random_state=draw_seed(rng), n_threads=n_threads, progress=progress
    )
    sample = check_data(data)
    rows = without_false_copies(sample.values)
    n, d = rows.shape
    fewest = 0 if chosen.method == "auto" else method_of(chosen).fewest_rows(d)
    noun = "rows" if n == len(sample.values) else "distinct rows"
    count = held_out_count(n, fewest, coverage, confidence, noun)
    rows = rows[shuffled(rows, rng)]
    held_out, fitted = rows[:count], rows[count:]
    if chosen.method == "auto":
        chosen = _smallest(chosen, fitted, coverage, rng)
    fit = chosen.fit(fitted)
    ascending = np.sort(fit.score(held_out))
    cutoff = float(ascending[-covering_rank(count, coverage, confidence)])
    check_cutoff(ascending, cutoff, "the region would be the whole space")
    return ReferenceRegion(
        coverage=coverage,
        confidence=confidence,
        depth=fit.depth,
        cutoff=cutoff,
        n_held_out=count,
        _fit=fit,
        _held_out=ascending,
        _sample=sample._replace(values=sample.values.copy()),
    )


def _smallest(auto: Depth, rows: Matrix, coverage: float, rng: np.random.Generator) -> Depth:
    depths = [
        as_depth(Depth(name, **options), **auto.options)
        for name, options in _auto.for_reference_regions(rows)
    ]
    if len(depths) > 1:
        try:
            return smallest_region(depths, rows, coverage, rng)
        except (SingularScatterError, TooFewRowsError):  # A fold has left the rows flat.
            pass
    return depths[-1]
