"""Every public function and estimator still gives what each release gave."""

import math
import pickle
import platform
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from released_calls import CASES, output_of
from released_depths import DATA, depths

from depthlib.fitted import _depth, _folds, _groups

STORED = Path(__file__).parents[1] / "stored"


def stored_outputs(release):
    with np.load(STORED / f"outputs_{release.replace('.', '_')}.npz") as stored:
        outputs = np.split(stored["numbers"], np.cumsum(stored["lengths"])[:-1])
        return dict(zip(stored["cases"].tolist(), outputs, strict=True))


OUTPUTS = {release: stored_outputs(release) for release in ("0.2.0", "0.3.0")}
# Release 0.2.0 searched a random sample of a tall table, so its scores followed the seed.
TOLERANCES = {("0.2.0", "find_outliers: 5,200 rows"): 0.05}
# The changelog lists these results as corrected, and other tests hold their right values.
CORRECTED = re.compile(
    r"(group_test|pairs|reference_region|reference_band|DepthOutlierDetector, a depth)\b"
    r"|find_outliers|DepthOutlierDetector:"
    r"|(location_test|confidence_region): wide"
    r"|.*neighborhood.*: (ratings|duplicates|total)"
)
# Of these only the p-value, which is their last number, was corrected.
NEW_PVALUE = re.compile(r"depth_test, (auto|whitened-spatial|scaled-spatial)")
# The outputs were stored on x86-64. Here one row's climb follows the last bit of its start, and
# Arm's BLAS rounds that the other way.
FOLLOWS_ROUNDING = "depth_test, refined-projection: ratings"
IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
present_output = cache(output_of)


@pytest.fixture(autouse=True)
def released_folds(monkeypatch):
    """Deal the rows as the releases did, so that all else about held-out depths is compared."""

    def in_turn(rows, codes, n_folds, fewest, with_copies):
        if codes.any() and n_folds == np.bincount(codes).max():  # They took single rows there.
            n_folds = len(rows)
        if len(rows) - math.ceil(len(rows) / n_folds) < fewest:
            n_folds = len(rows)
        return np.argsort(np.argsort(codes, kind="stable")) % n_folds

    monkeypatch.setattr(_folds, "MOST_SINGLY", 500)
    for module in _depth, _groups:
        monkeypatch.setattr(module, "deal_into_folds", in_turn)


def test_every_call_has_a_stored_output():
    assert set(CASES) == set(OUTPUTS["0.3.0"]) >= set(OUTPUTS["0.2.0"])


@pytest.mark.parametrize(
    ("release", "case"),
    [
        (release, case)
        for release in OUTPUTS
        for case in OUTPUTS[release]
        if not CORRECTED.match(case)
    ],
)
def test_the_output_is_that_of_the_release(release, case):
    if case == FOLLOWS_ROUNDING and not IS_X86:
        pytest.skip("A local search takes another path on this processor.")
    tolerance = TOLERANCES.get((release, case), 1e-6)
    # A plot's last two numbers are its limits, and the map of 0.2.0 left out its cutoffs.
    kept = slice(-2 if release == "0.2.0" and case.startswith("outlier_map") else None)
    if NEW_PVALUE.match(case):
        kept = slice(-1)
    np.testing.assert_allclose(
        present_output(case)[kept], OUTPUTS[release][case][kept], rtol=tolerance, atol=1e-8
    )


def test_the_depths_that_a_release_pickled_load_and_give_its_values():
    stored = pickle.loads((STORED / "depths_0_3_0.pickle").read_bytes())
    assert stored["format_version"] == 1 and stored["depths"] == depths()
    for depth, values in zip(stored["depths"], stored["values"], strict=True):
        assert depth(DATA, DATA / 2) == pytest.approx(values, rel=1e-6)
