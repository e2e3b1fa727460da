"""A region that holds a stated share of new rows."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import SingularScatterError, TooFewRowsError
from depthlib._checks.inputs import Sample, check_data, check_points
from depthlib._checks.options import Seed, check_random_state, draw_seed
from depthlib._core.scheduler import Scheduler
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
from depthlib.inference._trend import Trend, fewest_for_trend, standardised
from depthlib.inference._volumes import Volume, smallest_region, volume_of
from depthlib.location import without_false_copies

if TYPE_CHECKING:
    from depthlib.inference._covariates import Covariates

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
    # While it follows covariates it has the first two. `at` gives it medians and spreads.
    _covariates: Covariates | None = field(default=None, repr=False)
    _trend: Trend | None = field(default=None, repr=False)
    _frame: tuple[Matrix, Matrix] | None = field(default=None, repr=False)

    def contains(self, points: ArrayLike, *, covariates: Any = None) -> NDArray[np.bool_]:
        """Say which points lie in the region.

        Parameters
        ----------
        points : array-like of shape (m, d) or (d,)
            New rows. Two data frames are matched by column name.
        covariates : array-like, data frame or dict, optional
            Those of each point, or one set for all, if the region follows any.

        Returns
        -------
        ndarray of shape (m,)
            True for each point inside.
        """
        return self._depths(points, covariates) >= self.cutoff

    def pvalue(self, points: ArrayLike, *, covariates: Any = None) -> NDArray[np.float64]:
        """Return about the share of the reference rows that are no deeper than each point.

        Parameters
        ----------
        points, covariates
            As in `contains`.

        Returns
        -------
        ndarray of shape (m,)
            For a row like those of the reference, the chance of a p-value up to p is at most
            p. The least possible is 1 / (n_held_out + 1).
        """
        return rank_pvalues(self._held_out, self._depths(points, covariates))

    def at(self, covariates: Any) -> ReferenceRegion:
        """Return the region for one value of each covariate.

        Parameters
        ----------
        covariates : number, text, sequence, dict or data frame of one row
            Such as ``50`` or ``{"age": 50, "sex": "F"}``.

        Returns
        -------
        ReferenceRegion
            It needs no covariates, has a `volume`, and can be drawn by `plot.region`. Its
            coverage at this value is approximate.
        """
        known, trend = self._followed()
        medians, spreads = trend.at(known.of_points(covariates, None, 1))
        moved = medians + spreads * trend.residuals(self._sample.values, known.codes)
        return replace(
            self,
            _sample=self._sample._replace(values=moved),
            _covariates=None,
            _trend=None,
            _frame=(medians, spreads),
        )

    @cached_property
    def volume(self) -> Volume:
        """Its volume in the columns' units: a float with a `standard_error`, and `exact`.

        That of an ellipsoid or a polytope is exact. Any other is simulated from 50,000 points.
        The standard error is that of the simulation alone: another sample gives another region.
        """
        self._check_is_fixed("volume")
        volume = volume_of(self._fit, self._fit._sample.values, self.cutoff, self.n_held_out)
        if self._frame is None:
            return volume
        return volume.times(float(self._frame[1].prod()))

    def _depths(self, points: ArrayLike, covariates: Any = None) -> Matrix:
        rows = check_points(points, self._sample.layout)
        if covariates is not None:
            known, trend = self._followed()
            rows = trend.residuals(rows, known.of_points(covariates, points, len(rows)))
        elif self._trend is not None:
            raise ValueError("This region follows covariates. Pass those of the points too.")
        elif self._frame is not None:
            rows = standardised(rows, *self._frame)
        depths = self._fit.score(rows)
        return depths + SAME_DEPTH * np.abs(depths)

    def _followed(self) -> tuple[Covariates, Trend]:
        if self._covariates is None or self._trend is None:
            raise ValueError(
                "This region follows no covariates. Leave them out, or pass those of the "
                "reference rows to reference_region."
            )
        return self._covariates, self._trend

    def _check_is_fixed(self, noun: str) -> None:
        if self._trend is not None:
            raise ValueError(
                f"This region moves with its covariates, so it has no one {noun}. Take that "
                "of region.at(covariates)."
            )


def reference_region(
    data: ArrayLike,
    *,
    covariates: Any = None,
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
    covariates : array-like of shape (n,) or (n, k), data frame or dict, optional
        What the region is to follow, such as each row's age and sex. Text, flags and pandas
        categories are classes, of at least 20 rows each. Codes that are numbers count as
        numbers.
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
        With the methods `contains`, `pvalue` and `at`, and the attribute `volume`.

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

    With covariates, each column's median is first regressed on linear splines of them, and so
    is the 80% point of its log absolute residual. Only the fitting half enters that, and the
    region is then found for the standardised residuals. So the mean coverage stays exact. That
    at each value of the covariates is approximate. It assumes that they change the columns'
    medians and spreads, but not their correlation or skewness.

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
    >>> age = np.linspace(20, 90, 400)
    >>> region = reference_region(healthy + age[:, None], covariates=age)
    >>> region.contains([[31, 31], [31, 31]], covariates=[30, 80])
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
    rows, d, known = sample.values, sample.layout.d, None
    fewest = 0 if chosen.method == "auto" else method_of(chosen).fewest_rows(d)
    if covariates is not None:
        from depthlib.inference._covariates import Covariates  # It needs pandas.

        known = Covariates(covariates, data, len(rows))
        rows = np.hstack([rows, known.codes])  # They stay with their rows through the split.
        fewest += fewest_for_trend(known.classes)
    rows = without_false_copies(rows)
    noun = "rows" if len(rows) == len(sample.values) else "distinct rows"
    count = held_out_count(len(rows), fewest, coverage, confidence, noun)
    rows, codes = np.hsplit(rows[shuffled(rows, rng)], [d])
    trend = None
    if known is not None:
        scheduler = Scheduler(n_threads, progress, "covariates", "Pass fewer rows or columns.")
        trend = Trend(rows[count:], codes[count:], known.classes, scheduler)
        rows = trend.residuals(rows, codes)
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
        _covariates=known,
        _trend=trend,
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
