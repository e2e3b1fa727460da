"""`make compare`: the tuned search against brute force and the paper, on awkward samples."""

import os

import numpy as np
import pytest
import samples
from brute_force import exact_count
from test_halfspace_depth import BOXES, OBSTACLES, counts, forced

from depthlib._core.worker import vector_paths

ROUNDS = int(os.environ.get("ROUNDS", 20))
BRUTE_FORCE_SIZES = {2: 40, 3: 16, 4: 12, 5: 11, 6: 11, 7: 11, 8: 11, 9: 12, 10: 13}
PAPER_SIZES = {2: 3000, 3: 200, 4: 50, 5: 28, 6: 20, 7: 17, 8: 16, 9: 16, 10: 16}


@pytest.mark.parametrize("kind", samples.KINDS)
@pytest.mark.parametrize("d", range(2, 11))
def test_auto_equals_brute_force_and_the_paper(monkeypatch, d, kind):
    for seed in range(ROUNDS):
        rng = np.random.default_rng([seed, d, samples.KINDS.index(kind)])
        monkeypatch.setenv("DEPTHLIB_SIMD", vector_paths()[seed % len(vector_paths())])
        data = kind(rng, rng.integers(d + 1, BRUTE_FORCE_SIZES[d] + 1), d)
        points = samples.queries(rng, data, 3)
        expected = [exact_count(data, point) for point in points]
        assert counts(data, points) == expected, seed
        assert counts(data, points, method="combinatorial") == expected, seed
        assert forced(BOXES if d <= 5 else OBSTACLES, data, points) == expected, seed

        data = kind(rng, rng.integers(PAPER_SIZES[d] // 2, PAPER_SIZES[d] + 1), d)
        points = samples.queries(rng, data, 60 if d == 2 else 4)
        paper = counts(data, points, method="recursive" if d <= 4 else "combinatorial")
        assert counts(data, points, n_threads=1 + seed % 3) == paper, seed
