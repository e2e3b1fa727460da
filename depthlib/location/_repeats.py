"""The rules for repeated rows.

Each clean row is scored without itself. If its copies stayed in, they would vouch for it, and
every row that has no copy would look far. So a repeated row counts once, unless it is so
frequent that it is a level of the data.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from depthlib._checks.arrays import Indices, Mask, Matrix

# Derived: float32 rounds by up to 6e-8, and its seven digits in a file by up to 5e-7.
ROUNDING = 6e-7
# In a column such as 1e9 + noise, that much is more than rounding. So a point is a fitted row
# only if it also lies within this share of each column's spread.
MOST_MOVED = 1e-3
# This is 2^64 over the golden ratio, as in Knuth's multiplicative hashing.
HASH_FACTOR = 0x9E3779B97F4A7C15
# Set by judgement: a row that fills more than this share of the table, with more than this many
# copies, is a level of the data, as the commonest rows of a table of counts are.
MOST_SHARE_OF_COPIES, MOST_COPIES = 0.05, 4
# Derived: if rows fall on a grid by chance, at most 15% of them have a copy but no other row in
# the next cells. Twice that share, in this many places, is no chance.
MOST_LONE_SHARE, FEWEST_LONE_PLACES = 0.3, 3


def sets_of_copies(rows: Matrix) -> Indices:
    """Return numbers for the rows in sorted order, with one for a row and all its copies.

    Each row of a level gets a number of its own, since new rows will repeat it too.
    """
    order = np.lexsort(rows.T)
    keys = _keys(rows[order])
    is_first = np.r_[True, keys[1:] != keys[:-1]]
    sizes = np.bincount(is_first.cumsum())[is_first.cumsum()]
    is_level = sizes > max(MOST_SHARE_OF_COPIES * len(rows), MOST_COPIES)
    numbers = np.empty(len(rows), np.intp)
    numbers[order] = np.cumsum(is_first | is_level) - 1
    return numbers


def has_false_copies(rows: Matrix) -> bool:
    """Say whether many rows repeat that rounding cannot explain, as after a join.

    Where rows coincide by chance, others differ from them by only a step of the last digit.
    """
    if len(without_copies(rows, level_share=1)) > (1 - MOST_LONE_SHARE / 2) * len(rows):
        return False
    from scipy.spatial import KDTree  # It is slow to import.

    _, firsts, sizes = np.unique(sets_of_copies(rows), return_index=True, return_counts=True)
    if np.count_nonzero(sizes > 1) < FEWEST_LONE_PLACES:
        return False
    halves = np.nan_to_num(rows[firsts]) / 2
    gaps = np.diff(np.sort(halves, axis=0), axis=0)
    roundoff = 1e-13 * np.abs(halves).max(axis=0)
    steps = np.where(gaps > roundoff, gaps, np.inf).min(axis=0)
    cells = halves / steps
    to_next = KDTree(cells).query(cells[sizes > 1], 2, p=np.inf, distance_upper_bound=1.5)[0]
    lone = sizes[sizes > 1][np.isinf(np.asarray(to_next)[:, 1])]
    return len(lone) >= FEWEST_LONE_PLACES and lone.sum() > MOST_LONE_SHARE * len(rows)


def without_false_copies(rows: Matrix) -> Matrix:
    """Return the rows, each only once if it has copies that are no further observations."""
    if not has_false_copies(rows):
        return rows
    return rows[np.sort(np.unique(sets_of_copies(rows), return_index=True)[1])]


def without_copies(rows: Matrix, *, level_share: float, fewest: int = 1) -> Indices:
    """Return the numbers of the rows that count, which is the first of each set of equals.

    All rows count if one of them fills more than `level_share` of the table, or if fewer than
    `fewest` would be left.
    """
    # Sorting whole rows is slow, so only those whose hash another row has are compared.
    hashes = _hashes(rows)
    ordered = np.sort(hashes)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    may_repeat = np.isin(hashes, repeated, kind="sort")  # NumPy 2.0's other kind overflows
    _, firsts, copies = np.unique(
        _keys(rows[may_repeat]), return_index=True, return_counts=True
    )
    is_counted = ~may_repeat
    is_counted[np.flatnonzero(may_repeat)[firsts]] = True
    has_level = copies.max(initial=1) > level_share * len(rows)
    if has_level or is_counted.sum() < fewest:
        return np.arange(len(rows))
    return np.flatnonzero(is_counted)


class RowSet:
    """Some rows, which are recognised by their values when they come back as points."""

    def __init__(self, rows: Matrix) -> None:
        self._rows, hashes = rows, _hashes(rows)
        self._order = np.argsort(hashes)
        self._hashes = hashes[self._order]
        # A search finds the first row with a hash. The others with it are kept by their values.
        later = self._order[1:][self._hashes[1:] == self._hashes[:-1]]
        self._later = set(_keys(rows[later]).tolist())

    def holds(self, points: Matrix) -> Mask:
        """Say which of the points are among the rows."""
        places = self._order.take(np.searchsorted(self._hashes, _hashes(points)), mode="clip")
        is_held = np.asarray((_bits(self._rows[places]) == _bits(points)).all(axis=1))
        if self._later:
            is_held[~is_held] = [key in self._later for key in _keys(points[~is_held]).tolist()]
        return is_held


class KnownRows:
    """The fitted rows, which are recognised even after a passage through float32 or a file.

    A clean row is scored without itself and a new one is not, so the score would otherwise jump
    with the last bit of a row.
    """

    def __init__(self, rows: Matrix) -> None:
        self._rows = rows
        # A column's spread is that of its middle half or, if those values tie, its range.
        low, first, third, high = np.quantile(np.nan_to_num(rows), [0, 0.25, 0.75, 1], axis=0)
        spreads = np.where(third > first, third - first, high - low)
        self._spreads = np.where(spreads > 0, spreads, np.maximum(np.abs(high), 1e-300))

    def restored(self, points: Matrix) -> Matrix:
        """Replace each point that is a fitted row but for rounding by that row."""
        if points is self._rows:
            return points
        places = self.places_of(points)
        return np.where(places[:, None] < 0, points, self._rows[places])

    def places_of(self, points: Matrix) -> Indices:
        """Return the number of the fitted row that each point is, or -1 if it is new."""
        tree, firsts = self._tree
        distances, nearest = tree.query(
            self._relative(points), p=np.inf, distance_upper_bound=ROUNDING
        )
        places = firsts.take(nearest, mode="clip")
        with np.errstate(over="ignore"):
            has_moved = np.abs(points - self._rows[places]) > MOST_MOVED * self._spreads
        return np.where(np.isfinite(distances) & ~has_moved.any(axis=1), places, -1)

    @cached_property
    def _tree(self) -> tuple[Any, Indices]:
        from scipy.spatial import KDTree  # It is slow to import.

        firsts = without_copies(self._rows, level_share=1)
        return KDTree(self._relative(self._rows[firsts])), firsts

    def _relative(self, points: Matrix) -> Matrix:
        """Return coordinates in which a distance is a relative error, and a gap is far away."""
        with np.errstate(over="ignore"):
            return np.nan_to_num(
                np.arcsinh(points / self._spreads), nan=2000, posinf=1000, neginf=-1000
            )


def _bits(rows: Matrix) -> np.ndarray:
    """Return the bits of each cell, which are the same for equal values."""
    # Adding zero turns -0.0 into 0.0, and a gap gets one of the many forms of NaN.
    rows = np.add(rows, 0.0, order="C", dtype=float)
    rows[np.isnan(rows)] = np.nan
    return rows.view(np.uint64)


def _keys(rows: Matrix) -> np.ndarray:
    """Return the bytes of each row as one value."""
    return _bits(rows).view(f"V{8 * rows.shape[1]}")[:, 0]


def _hashes(rows: Matrix) -> np.ndarray:
    """Return a number for each row, which equal rows share and others seldom do."""
    bits = _bits(rows)
    # The low half of a whole number's bits is zero, and would leave the products few values.
    halves = bits.view(np.uint32)
    halves[:, ::2] ^= halves[:, 1::2]
    return np.asarray(bits @ np.cumprod(np.full(rows.shape[1], HASH_FACTOR, np.uint64)))
