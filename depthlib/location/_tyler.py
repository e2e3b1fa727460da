"""Tyler's scatter matrix, and the median of Hettmansperger and Randles."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import SingularScatterError
from depthlib._checks.inputs import check_center, check_data
from depthlib._checks.options import check_integer
from depthlib._core.span import AffineSpan
from depthlib.location._signs import balance_signs
from depthlib.location._whitening import Shape

MAX_ITER = 2000


@dataclass(frozen=True, eq=False, kw_only=True)
class LocationScatter:
    """The result of `hettmansperger_randles`.

    Attributes
    ----------
    location : ndarray of shape (d,)
        The median.
    scatter : ndarray of shape (d, d)
        Tyler's scatter about it, with trace d.

    See Also
    --------
    hettmansperger_randles : The function that returns it.

    Notes
    -----
    Seen from `location` in the metric of `scatter`, the rows' directions have mean zero, and
    the same second moments along every axis [1]_.

    References
    ----------
    .. [1] Hettmansperger, T. P. and Randles, R. H. (2002). A practical affine equivariant
       multivariate median. Biometrika 89, 851-860.

    Examples
    --------
    >>> from depthlib import hettmansperger_randles
    >>> hettmansperger_randles([1, 2, 7])
    LocationScatter(location=array([2.]), scatter=array([[1.]]))
    """

    location: NDArray[np.float64]
    scatter: NDArray[np.float64]


def hettmansperger_randles(data: ArrayLike, *, max_iter: int = MAX_ITER) -> LocationScatter:
    r"""Compute the affine equivariant median of Hettmansperger and Randles.

    It is the spatial median in the metric of Tyler's scatter about that same point.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    max_iter : int, default 2000
        The most iterations. If they are too few, a RuntimeWarning says so.

    Returns
    -------
    LocationScatter
        With the attributes `location` and `scatter`.

    Raises
    ------
    ValueError
        For bad input, and where all the data, or too much of it, lies in a subspace.

    See Also
    --------
    spatial_median : The first equation alone, with C = I.
    tyler_scatter : The second equation alone.

    Notes
    -----
    Let :math:`u_i` be the unit vector along :math:`C^{-1/2} (x_i - \theta)`. The location
    :math:`\theta` and the scatter :math:`C` solve [1]_

    .. math::
        \frac1n \sum_i u_i = 0, \qquad \frac{d}{n} \sum_i u_i u_i' = I.

    They are found by iteration.

    References
    ----------
    .. [1] Hettmansperger, T. P. and Randles, R. H. (2002). A practical affine equivariant
       multivariate median. Biometrika 89, 851-860.

    Examples
    --------
    >>> from depthlib import hettmansperger_randles
    >>> from depthlib.datasets import load_sleeping_dogs
    >>> hettmansperger_randles(load_sleeping_dogs()).location.shape
    (4,)
    """
    check_integer("max_iter", max_iter, least=1)
    table = check_data(data)
    span = full_span(table.values, table.labels)
    shape = tyler_shape(span, None, max_iter)
    location = span.locations(shape.centre[None])[0]
    return LocationScatter(location=location, scatter=_scatter(span, shape))


def tyler_scatter(
    data: ArrayLike, *, center: ArrayLike | None = None, max_iter: int = MAX_ITER
) -> NDArray[np.float64]:
    r"""Compute Tyler's M-estimator of scatter, which depends on directions alone.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    center : array-like of shape (d,), optional
        By default the Hettmansperger-Randles median. Observations at it are left out.
    max_iter : int, default 2000
        The most iterations. If they are too few, a RuntimeWarning says so.

    Returns
    -------
    ndarray of shape (d, d)
        The scatter. Only its shape is defined, so it is scaled to trace d.

    Raises
    ------
    ValueError
        For bad input, and where all the data, or too much of it, lies in a subspace.

    See Also
    --------
    hettmansperger_randles : The default centre, with this scatter.

    Notes
    -----
    About the centre :math:`\theta`, the scatter solves [1]_

    .. math::
        C = \frac{d}{n} \sum_i
        \frac{(x_i - \theta)(x_i - \theta)'}{(x_i - \theta)' C^{-1} (x_i - \theta)}.

    A row's distance from the centre cancels, so heavy tails do no harm. The solution exists if
    every subspace through the centre, of dimension q < d, holds under q / d of the rows.

    References
    ----------
    .. [1] Tyler, D. E. (1987). A distribution-free M-estimator of multivariate scatter. The
       Annals of Statistics 15, 234-251.

    Examples
    --------
    >>> from depthlib import tyler_scatter
    >>> box = [[2, 1], [2, -1], [-2, 1], [-2, -1], [0, 0]]
    >>> tyler_scatter(box, center=[0, 0]).round(9) + 0
    array([[1.6, 0. ],
           [0. , 0.4]])
    """
    check_integer("max_iter", max_iter, least=1)
    table = check_data(data)
    values, centre = table.values, None
    if center is not None:
        centre = check_center(center, table.layout)
        values = np.vstack([values, centre])  # it may give the data its last dimension
    span = full_span(values, table.labels)
    shape = tyler_shape(span, None if centre is None else span.coordinates[-1], max_iter)
    return _scatter(span, shape)


def full_span(data: Matrix, labels: list[Any] | None) -> AffineSpan:
    """Return the span of data that must span its space."""
    span, (n, d) = AffineSpan(data), data.shape
    if span.dimension == d:
        return span
    names = labels or list(range(d))
    constant = np.flatnonzero(span.constant_columns())
    if n <= d:
        cause = f"{d} columns need at least {d + 1} rows, and there are {n}. Use fewer columns"
    elif len(constant):
        cause = f"column {names[constant[0]]!r} is constant. Leave it out"
    else:
        weights = np.abs(span.across(1)[0])
        related = [names[c] for c in np.flatnonzero(weights > 1e-6 * weights.max())]
        cause = f"the columns {related} are linearly dependent. Leave one of them out"
    raise SingularScatterError(f"The scatter of data is singular: {cause}.")


def tyler_shape(span: AffineSpan, centre: Matrix | None, max_iter: int = MAX_ITER) -> Shape:
    """Return Tyler's shape in the coordinates of a span, by default about the HR median."""
    rows, converged = span.coordinates, True
    near = float(np.linalg.norm(span.roundoff @ np.abs(span.forward)))
    if centre is None:
        joint = balance_signs(rows, np.median(rows, axis=0), near, max_iter, move=True)
        centre, converged = joint.centre, joint.converged
        at_centre = np.linalg.norm(rows - centre, axis=1).min() <= near
        if converged and not at_centre:
            return joint
    shape = balance_signs(rows, centre, near, max_iter, move=False)
    if shape.collapsed:
        raise SingularScatterError(
            "Tyler's scatter is singular, as too many observations lie in one subspace "
            "through the centre, such as most rows having one value in some column. Leave "
            "that column out, or use the covariance."
        )
    if not (converged and shape.converged):
        warn(
            f"Tyler's scatter did not converge in {max_iter} iterations, so the result is "
            "approximate. Raise max_iter, or look for many observations in one subspace."
        )
    return shape


def _scatter(span: AffineSpan, shape: Shape) -> Matrix:
    root = np.linalg.solve(shape.whiten, span.backward) * (span.scale / span.scale.max())
    scatter: Matrix = root.T @ root
    return scatter * float(len(scatter) / np.trace(scatter))
