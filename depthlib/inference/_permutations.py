"""The groups, permutations and flips of every test.

Where the patterns are no more than were asked for, all of them are taken. Random draws would
repeat some more often than others, and a fixed seed would do so in every call.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from depthlib._checks.alerts import warn
from depthlib._checks.arrays import Matrix
from depthlib._checks.errors import TooCostlyError, TooFewRowsError
from depthlib._checks.inputs import Layout, Sample
from depthlib.location import has_false_copies

Labels = NDArray[np.int16]
Signs = NDArray[np.int8]

USUAL_LEVEL = 0.05
# The rows times the patterns may be at most this, which takes up to 2 GB.
MOST_LABELS, MOST_SIGNS = 10**9, 250_000_000
# The p-value of a shift is the least of three: of a column's values, of its ranks, and of all
# the columns together. This is Bonferroni's factor for them.
SHIFT_WEIGHT = 3
# A count of patterns beyond this is as good as infinite, and is not worked out.
VAST = 10**30


class Groups(NamedTuple):
    """The rows of some groups, one group after another, with the group of each from 0."""

    rows: Matrix
    codes: Labels
    layout: Layout

    @property
    def sizes(self) -> list[int]:
        """The number of rows in each group."""
        return list(np.bincount(self.codes).tolist())

    @property
    def samples(self) -> list[Matrix]:
        """The rows of each group."""
        return np.split(self.rows, np.cumsum(self.sizes)[:-1])


def check_groups(
    groups: Sequence[ArrayLike],
    check_first: Callable[[ArrayLike, str], Sample],
    check_other: Callable[[ArrayLike, Layout, str], Matrix],
    noun: str,
) -> Groups:
    """Check the arguments `first`, `second` and `more`. `noun` is "row" or "curve"."""
    names = ["first", "second", *(f"group {number}" for number in range(3, len(groups) + 1))]
    values, layout = check_first(groups[0], names[0])
    samples = [values]
    for name, group in zip(names[1:], groups[1:], strict=True):
        samples.append(check_other(group, layout, name))
    for name, sample in zip(names, samples, strict=True):
        if len(sample) < 2:
            raise TooFewRowsError(
                f"{name} has {len(sample)} {noun}(s). Give each group at least 2."
            )
    warn_of_copies(samples, noun)
    codes = np.repeat(np.arange(len(samples), dtype=np.int16), list(map(len, samples)))
    return Groups(np.vstack(samples), codes, layout)


def warn_of_copies(samples: Iterable[Matrix], noun: str) -> None:
    """Say so if the rows of a test are plainly not independent."""
    if any(map(has_false_copies, samples)):
        warn(
            f"Many {noun}s are exact copies of others, as after a join. The test counts each "
            "as an observation, so its p-value is too small. Drop the copies.",
            UserWarning,
        )


def labellings(codes: Labels, count: int, rng: np.random.Generator) -> Labels:
    """Return `codes` and `count` random permutations of it, or else all that there are."""
    _check_size(count, len(codes), MOST_LABELS)
    sizes = np.bincount(codes).tolist()
    if _count_labellings(sizes) > count + 1:
        labels = np.tile(codes, (count + 1, 1))
        rng.permuted(labels[1:], axis=1, out=labels[1:])
        return labels
    labels = _all_labellings(sizes)
    return np.vstack([codes, labels[(labels != codes).any(axis=1)]])


def flips(n: int, count: int, rng: np.random.Generator) -> Signs:
    """Return n signs of +1 and `count` random patterns of them, or else all that there are."""
    _check_size(count, n, MOST_SIGNS)
    if n <= math.log2(count + 1):
        bits = (np.arange(2**n)[:, None] >> np.arange(n)) % 2
        return (1 - 2 * bits).astype(np.int8)
    signs = 1 - 2 * rng.integers(2, size=(n, count + 1), dtype=np.int8)
    signs[:, 0] = 1
    return np.asarray(signs.T, np.int8)


def shares_as_small(values: ArrayLike) -> Matrix:
    """Return the p-value that each pattern would have, if small values are extreme."""
    return np.asarray(np.searchsorted(np.sort(values), values, "right") / np.size(values))


def pvalue_of_either(by_depth: Matrix, by_shift: Matrix) -> float:
    """Rank the observed pattern by the lesser of its two p-values, and then by the greater."""
    by_shift = SHIFT_WEIGHT * by_shift
    lesser, greater = np.minimum(by_depth, by_shift), np.maximum(by_depth, by_shift)
    is_as_extreme = (lesser < lesser[0]) | ((lesser == lesser[0]) & (greater <= greater[0]))
    return float(is_as_extreme.mean())


def least_by_labels(sizes: list[int]) -> float:
    """Return the least p-value of groups. Swapping two of one size changes no statistic."""
    swaps = math.prod(map(math.factorial, Counter(sizes).values()))
    count = _count_labellings(sizes)
    return swaps / count if count < VAST else 0.0


def least_by_flips(n: int) -> float:
    """Return the least p-value of n rows. Flipping them all changes no statistic."""
    return math.ldexp(2, -n)


def warn_if_out_of_reach(
    least: float, count: int, level: float = USUAL_LEVEL, n_pairs: int = 1
) -> None:
    """Say so if no p-value can reach the level, once it is adjusted for so many pairs."""
    subject = "no p-value" if n_pairs == 1 else f"no adjusted p-value of the {n_pairs} pairs"
    if n_pairs * least > level:
        warn(
            f"The sample is so small that {subject} can reach {level:g}, however clear the "
            f"effect. The least possible is {min(n_pairs * least, 1):.2g}. Add observations.",
            UserWarning,
        )
    elif n_pairs / (count + 1) > level:
        warn(
            f"With {count} permutations, {subject} can reach {level:g}. Pass "
            f"n_permutations={max(100 * n_pairs, 1000) - 1}.",
            UserWarning,
        )


def _check_size(count: int, n: int, most: int) -> None:
    if count * n > most:
        raise TooCostlyError(f"n_permutations can be at most {most // n} for {n} rows.")


def _count_labellings(sizes: list[int]) -> int:
    """Return the multinomial coefficient, or VAST if it is larger."""
    logarithm = math.lgamma(sum(sizes) + 1) - sum(math.lgamma(size + 1) for size in sizes)
    if logarithm > math.log(VAST):
        return VAST
    return math.prod(math.comb(sum(sizes[k:]), size) for k, size in enumerate(sizes))


def _all_labellings(sizes: list[int]) -> Labels:
    """Choose the first group's places in every way, and label the other places in every way."""
    n = sum(sizes)
    if len(sizes) == 1:
        return np.zeros((1, n), np.int16)
    of_others = _all_labellings(sizes[1:]) + 1
    places = list(combinations(range(n), sizes[0]))
    labels = np.zeros((len(places), len(of_others), n), np.int16)
    for block, chosen in zip(labels, places, strict=True):
        block[:, np.delete(np.arange(n), chosen)] = of_others
    return labels.reshape(-1, n)
