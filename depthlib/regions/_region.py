"""A depth region as its user sees it."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.arrays import Matrix
from depthlib._checks.inputs import Layout, check_points, match_names
from depthlib._core.scheduler import batches
from depthlib._core.span import AffineSpan
from depthlib.regions._overlap import overlap, sides_of
from depthlib.regions._polytope import Polytope

# We allow this many roundoffs, for those of a point, of a facet, and of the search that found
# it.
SLACK = 4


class Region:
    r"""The convex polytope of all points with at least some depth.

    `zonoid_region` and `halfspace_region` return one; do not create it yourself.

    Attributes
    ----------
    vertices : ndarray of shape (v, d)
        In the plane they run anticlockwise.
    halfspaces : ndarray of shape (f, d + 1)
        Rows (a, b), with a of length 1. The region is where ``a @ x + b <= 0`` for all
        of them, as in SciPy. A flat region is squeezed between some of them.
    dimension : int
        Below d the region is flat: 1 is a segment, 0 a point, and -1 empty.
    volume : float
        In d dimensions, so 0 for a flat region.
    centroid : ndarray of shape (d,)
        The centre of gravity within the region's own span; NaN if it is empty.

    See Also
    --------
    halfspace_region, zonoid_region : They return one.

    Notes
    -----
    For a depth :math:`D`, the region of level :math:`\alpha` is
    :math:`\{z : D(z) \ge \alpha\}` [1]_. The regions are nested, and take the place of the
    intervals between quantiles.

    References
    ----------
    .. [1] Zuo, Y. and Serfling, R. (2000). General notions of statistical depth function. The
       Annals of Statistics 28, 461-482.

    Examples
    --------
    >>> from depthlib import zonoid_region
    >>> region = zonoid_region([[0, 0], [3, 0], [0, 3]], 1 / 3)
    >>> region
    <Region in the plane: a polygon with 3 vertices and volume 4.5>
    >>> region.contains([[1, 1], [1, 2], [2, 2]])
    array([ True,  True, False])
    """

    _span: AffineSpan
    _polytope: Polytope
    _layout: Layout
    _joined_rows: Matrix | None = None  # An intersection has the rows of both its regions.

    def __init__(self) -> None:
        raise TypeError("Get a Region from halfspace_region or zonoid_region.")

    @classmethod
    def _of(cls, span: AffineSpan, polytope: Polytope, layout: Layout) -> Region:
        region = object.__new__(cls)
        region._span, region._polytope, region._layout = span, polytope, layout
        region._describe(span, polytope)
        return region

    def _describe(self, span: AffineSpan, polytope: Polytope) -> None:
        d = len(span.origin)
        self.dimension = len(polytope.axes) if len(polytope.vertices) else -1
        self.volume = 0.0
        if self.dimension < 0:
            self.vertices: Matrix = np.empty((0, d))
            self.centroid: Matrix = np.full(d, np.nan)
            self.halfspaces: Matrix = np.eye(d + 1)[[d, d]]
            self.halfspaces[:, 0] = 1, -1
            return

        size, self._centre = polytope.measure()
        corners = polytope.vertices
        if self.dimension == 2:
            x, y = polytope.axes @ (corners - self._centre).T
            turn = np.linalg.det(polytope.axes @ span.backward[:, :2]) if d == 2 else 1
            corners = corners[np.argsort(np.arctan2(y, x) * np.sign(turn))]
        self.vertices = span.locations(corners)
        if self.dimension == 1:
            self.vertices = self.vertices[np.lexsort(self.vertices.T[::-1])]
        self.centroid = span.locations(self._centre[None])[0]
        if self.dimension == d:
            factors = np.array([size, abs(np.linalg.det(span.backward)), *span.scale])
            fractions, exponents = np.frexp(factors)
            with np.errstate(over="ignore"):
                self.volume = float(np.ldexp(fractions.prod(), exponents.sum()))
        normals, limits = sides_of(span, polytope)
        normals, factors = span.unit_normals(normals)
        self.halfspaces = np.column_stack([normals, -limits * factors - normals @ span.origin])

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Say which points lie in the region. One within rounding of its boundary does.

        Parameters
        ----------
        points : array-like of shape (m, d) or (d,)
            As for a depth function.

        Returns
        -------
        ndarray of shape (m,)
            True for each point inside.
        """
        span, polytope = self._span, self._polytope
        queries = check_points(points, self._layout)
        inside = span.contains(queries) & (self.dimension >= 0)
        normals = span.forward @ polytope.normals.T
        offsets, roundoffs = span.offsets(queries), SLACK * span.roundoffs(queries)
        limits = polytope.limits + 1e-15 * np.abs(polytope.limits)
        for rows in batches(len(queries), len(limits)):
            heights = offsets[rows] @ normals - roundoffs[rows] @ np.abs(normals)
            reach = 1e-14 * np.linalg.norm(offsets[rows] @ span.forward, axis=1, keepdims=True)
            inside[rows] &= (heights <= limits + reach).all(axis=1)
        return inside

    def intersection(self, other: Region) -> Region:
        """Return the points that lie in both regions, as for the overlap of two niches.

        Parameters
        ----------
        other : Region
            One with the same columns. Those of two data frames are matched by name.

        Returns
        -------
        Region
            It is exact but for rounding, and may be flat or empty.

        Examples
        --------
        >>> from depthlib import halfspace_region
        >>> first = halfspace_region([[0, 0], [2, 0], [2, 2], [0, 2]], 1 / 4)
        >>> first.intersection(halfspace_region(first.vertices + 1, 1 / 4))
        <Region in the plane: a polygon with 4 vertices and volume 1>
        """
        order = self._columns_in(other)
        first, second = self, other
        if order == sorted(order) and other._extent() < self._extent():
            first, second = other, self  # The smaller one has the finer coordinates.
        polytope = overlap(first._span, first._polytope, second._span, second._polytope, order)
        region = Region._of(first._span, polytope, self._layout)
        region._joined_rows = np.vstack([self._rows(), other._rows()[:, order]])
        return region

    def _columns_in(self, other: Region) -> list[int]:
        """Return the place of each of its columns among those of another region."""
        if not isinstance(other, Region):
            raise TypeError(
                f"other is of type {type(other).__name__}. Pass a result of halfspace_region "
                "or zonoid_region."
            )
        (d, names, *_), (other_d, other_names, *_) = self._layout, other._layout
        if d != other_d or (names and other_names and set(names) != set(other_names)):
            raise ValueError(
                f"The regions have different columns: {names or d} and "
                f"{other_names or other_d}. Find both from the same columns."
            )
        if names and other_names and names != other_names:
            return match_names(other_names, names)
        return list(range(d))

    def _extent(self) -> tuple[int, float]:
        """Return a key that sorts flat regions first, and then small ones."""
        return self.dimension, self.volume

    def _rows(self) -> Matrix:
        """Return the rows that it came from."""
        if self._joined_rows is not None:
            return self._joined_rows
        return self._span.points_at(self._span.sample)

    def __repr__(self) -> str:
        d = self.vertices.shape[1]
        space = {1: "on the line", 2: "in the plane"}.get(d, f"in {d} dimensions")
        shapes = {-1: "empty", 0: "a point", 1: "a segment", 2: "a polygon"}
        shape = shapes.get(self.dimension, f"a polytope of dimension {self.dimension}")
        if self.dimension > 1:
            shape += f" with {len(self.vertices)} vertices"
        size = f" and volume {self.volume:.6g}" if self.dimension == d > 1 else ""
        return f"<Region {space}: {shape}{size}>"
