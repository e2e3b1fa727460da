"""`make compare`: the tuned search against brute force and the paper, on awkward samples."""

import os
import warnings
from functools import partial

import numpy as np
import pytest
import samples
from brute_force import exact_count
from halfspace_counts import BOXES, OBSTACLES, counts, forced

from depthlib._core.worker import vector_paths

ROUNDS = int(os.environ.get("ROUNDS", 20))
BRUTE_FORCE_SIZES = {2: 40, 3: 16, 4: 12, 5: 11, 6: 11, 7: 11, 8: 11, 9: 12, 10: 13}
PAPER_SIZES = {2: 3000, 3: 200, 4: 50, 5: 28, 6: 20, 7: 17, 8: 16, 9: 16, 10: 16}
KINDS = [*samples.KINDS, samples.blurred]
EXPLOSIVE = (samples.flat, samples.symmetric)  # beyond d = 5, the paper takes hours on these


def by_paper(data, points):
    d = data.shape[1]
    options = {"method": "combinatorial", "k": d - 2} if d > 2 else {"method": "recursive"}
    return counts(data, points, **options)


def check(found, data, points, judge, seed):
    """Among near-ties, a count may be that of data within the rule's uncertainty."""
    for count, expected, point in zip(found, judge(data, points), points, strict=True):
        if count != expected:
            rng, spread = (
                np.random.default_rng(seed),
                np.median(abs(data - np.median(data, 0)), 0),
            )
            shaken = (
                data + 3e-14 * spread * rng.uniform(-1, 1, data.shape) for _ in range(200)
            )
            assert any(judge(each, [point]) == [count] for each in shaken), seed
            warnings.warn(f"rounding decides a count, with seed {seed}", stacklevel=1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("d", range(2, 11))
def test_auto_equals_brute_force_and_the_paper(monkeypatch, d, kind):
    def by_brute_force(data, points):
        return [exact_count(data, point) for point in points]

    def compare(found, data, points, judge):
        if kind is samples.blurred:
            check(found, data, points, judge, seed)
        else:
            assert found == judge(data, points), seed

    for seed in range(ROUNDS):
        rng = np.random.default_rng([seed, d, KINDS.index(kind)])
        monkeypatch.setenv("DEPTHLIB_SIMD", vector_paths()[seed % len(vector_paths())])
        data = kind(rng, rng.integers(d + 1, BRUTE_FORCE_SIZES[d] + 1), d)
        points = samples.queries(rng, data, 3)
        methods = [counts, partial(forced, BOXES if d <= 5 else OBSTACLES)]
        if d <= 4:
            methods += [partial(counts, method="recursive")]
            methods += [partial(counts, method="combinatorial", k=d - 1)]
        truth = by_brute_force(data, points)
        for found in (method(data, points) for method in methods):
            if found != truth:
                compare(found, data, points, by_brute_force)

        if d <= 5 or kind not in EXPLOSIVE:
            data = kind(rng, rng.integers(PAPER_SIZES[d] // 2, PAPER_SIZES[d] + 1), d)
            points = samples.queries(rng, data, 600 if d == 2 else 4)
            compare(counts(data, points, n_threads=1 + seed % 3), data, points, by_paper)
