"""The coverage of reference regions and the detector's false alarms, on new rows."""

import pickle

import numpy as np
import pytest
from scipy.stats import binom
from sklearn.utils.estimator_checks import check_estimator

from depthlib import DepthOutlierDetector, reference_region
from depthlib.datasets import load_penguins
from depthlib.inference._conformal import covering_rank, fewest_held_out

KINDS = {
    "normal": lambda rng, n: rng.normal(size=(n, 3)),
    "skewed": lambda rng, n: rng.lognormal(size=(n, 3)),
    "tied": lambda rng, n: rng.poisson(2, (n, 3)),
    "clustered": lambda rng, n: rng.normal(size=(n, 2)) + 7 * (rng.random((n, 1)) < 0.5),
    "wide": lambda rng, n: rng.normal(size=(n, 150)),
}


def coverages(kind, runs, **options):
    rng, draw = np.random.default_rng(0), KINDS[kind]
    regions = (reference_region(draw(rng, 120), **options) for _ in range(runs))
    return np.array([region.contains(draw(rng, 400)).mean() for region in regions])


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_mean_coverage_is_as_stated(kind):
    # One region's coverage has the standard deviation 0.04, so this is three standard errors.
    mean = coverages(kind, 60, coverage=0.9).mean()
    assert 0.884 < mean < (0.95 if kind == "tied" else 0.916)


def test_with_a_confidence_few_regions_fall_short():
    found = coverages("skewed", 100, coverage=0.8, confidence=0.95, depth="mahalanobis")
    assert (found < 0.8).sum() <= binom.ppf(0.99, 100, 0.05)
    assert found.mean() < 0.92


def test_the_ranks_are_those_of_wilks():
    assert [fewest_held_out(share, 0.95) for share in (0.9, 0.95, 0.99)] == [29, 59, 299]
    assert covering_rank(100, 0.9, 0.95) == 96
    assert (fewest_held_out(0.95, None), covering_rank(19, 0.95, None)) == (19, 19)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "most"), [("normal", 1.1), ("clustered", 0.75)])
def test_auto_gives_a_small_region(kind, most):
    rng, areas = np.random.default_rng(1), []
    box = rng.uniform(-5, 12, (8000, 2))
    for _ in range(8):
        data = KINDS[kind](rng, 600)[:, :2]
        regions = reference_region(data), reference_region(data, depth="mahalanobis")
        areas.append([region.contains(box).sum() for region in regions])
    auto, ellipse = np.sum(areas, axis=0)
    assert auto <= most * ellipse


def test_the_recorded_depth_and_a_pickle_give_the_region_again():
    penguins = load_penguins().dropna()
    region = reference_region(penguins)
    again = reference_region(penguins, depth=region.depth)
    pvalues = region.pvalue(penguins + 0.3)
    assert np.array_equal(again.pvalue(penguins + 0.3), pvalues)
    unpickled = pickle.loads(pickle.dumps(region))
    assert np.array_equal(unpickled.contains(penguins.iloc[:, ::-1] + 0.3), pvalues > 0.05)


@pytest.mark.parametrize(
    ("n", "options", "words"),
    [
        (28, {}, "at least 29 rows"),
        (60, {"confidence": 0.95}, "at least 69 rows: 59"),
        (120, {"depth": "halfspace"}, "whole space.*neighborhood"),
        (120, {"coverage": 1}, "below 1"),
        (120, {"coverage": 95}, "coverage"),
    ],
)
def test_a_promise_that_cannot_be_kept_is_refused(n, options, words):
    with pytest.raises(ValueError, match=words):
        reference_region(KINDS["normal"](np.random.default_rng(0), n), **options)


@pytest.mark.parametrize("kind", KINDS)
def test_the_detector_keeps_its_rate_and_follows_its_pvalues(kind):
    rng = np.random.default_rng(2)
    detector = DepthOutlierDetector(depth="neighborhood", false_alarm_rate=0.05)
    new = KINDS[kind](rng, 2000)
    flags = detector.fit(KINDS[kind](rng, 1000)).predict(new) < 0
    assert flags.mean() < 0.075  # This is three standard errors above the rate.
    assert np.array_equal(flags, detector.pvalues(new) <= 0.05)


def test_the_detector_says_when_it_cannot_flag():
    rows = KINDS["normal"](np.random.default_rng(0), 150)
    with pytest.warns(UserWarning, match="at least 99"):
        DepthOutlierDetector(depth="auto").fit(rows[:98])
    with pytest.raises(ValueError, match="outside the hull"):
        DepthOutlierDetector(depth="halfspace").fit(rows)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_the_detector_with_a_depth_follows_scikit_learn():
    results = check_estimator(DepthOutlierDetector(depth="neighborhood"))
    assert "failed" not in {result["status"] for result in results}


def test_the_coverage_holds_for_the_default_seed_and_not_only_on_average_over_seeds():
    rng, held = np.random.default_rng(3), []
    for _ in range(400):
        rows = rng.lognormal(size=540)
        held.append(reference_region(rows[:40], coverage=0.8, depth="l2").contains(rows[40:]))
    assert np.mean(held) == pytest.approx(0.8, abs=0.014)  # This is three standard errors.
