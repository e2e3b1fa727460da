import numpy as np
import pandas as pd
import pytest
import reference
import samples
from matplotlib.path import Path
from scipy.stats import chi2

import depthlib
from depthlib import bagdistance, halfspace_depth, halfspace_median, halfspace_region
from depthlib._core.scheduler import Scheduler
from depthlib._core.span import AffineSpan
from depthlib.bag import _count
from depthlib.plot import bagplot

DATA = np.random.default_rng(0).normal(size=(200, 2)) @ [[1, 0.5], [1, 0.1]]


@pytest.mark.parametrize("case", reference.cases("planar_exact"))
def test_the_planar_reference(case):
    for name, (data, back, _) in reference.affine_forms(case).items():
        if case["bagdistance"] is None:
            with pytest.warns(RuntimeWarning, match="edge of the bag"):
                result = bagdistance(data, np.vstack([data, 2 * data.max(0) - data.min(0)]))
            assert np.isinf(result.bagdistance).any() and not np.isnan(result.bagdistance).any()
        else:
            result = bagdistance(data)
            assert result.bagdistance == pytest.approx(case["bagdistance"], abs=1e-7), name
        assert result.exact and back(result.center) == pytest.approx(case["median"], abs=1e-7)


@pytest.mark.parametrize("d", [1, 2, 3, 4])
@pytest.mark.filterwarnings("ignore:Half the rows lie on the convex hull")
def test_the_edge_of_the_bag_is_at_distance_one(d):
    data = np.random.default_rng(d).exponential(size=(41, d))
    result = bagdistance(data, approx=False)
    rays = (data - result.center)[result.bagdistance > 0]
    rays /= result.bagdistance[result.bagdistance > 0, None]
    level = np.median(halfspace_depth(data))
    assert (halfspace_depth(data, result.center + 0.99999 * rays) >= level).all()
    assert (halfspace_depth(data, result.center + 1.00001 * rays) < level).all()
    assert result.cutoff == pytest.approx(np.sqrt(chi2.ppf(0.99, d)))
    assert np.array_equal(result.flag, result.bagdistance <= result.cutoff)
    assert np.array_equal(result.flag, ~result.is_outlier)
    assert (result.dimension, result.hyperplane, result.converged.all()) == (d, None, True)


@pytest.mark.parametrize(
    "kind", [samples.normal, samples.lattice, samples.cauchy, samples.flat]
)
@pytest.mark.parametrize("d", [2, 3])
def test_the_shortcut_to_the_count_is_exact(monkeypatch, kind, d):
    monkeypatch.setattr(_count, "FEW_ROWS", {d: 0})
    data = kind(np.random.default_rng(1), 400, d)
    counts = np.sort(np.rint(halfspace_depth(data) * 400))
    for rank in (1, 30, 200, 400):
        assert (
            _count.bag_count(AffineSpan(data), data, rank, Scheduler(1, False, ""))
            == counts[-rank]
        )


@pytest.mark.parametrize("directions", ["affine", "rotation", "shift"])
def test_the_bisection_comes_close(directions):
    found = bagdistance(DATA, approx=True, directions=directions)
    assert not found.exact and found.converged.all()
    assert found.bagdistance == pytest.approx(bagdistance(DATA).bagdistance, rel=0.1)
    assert not bagdistance(DATA, approx=True, max_iter=3).converged.all()


def test_in_five_dimensions_it_is_affine_invariant_and_finds_outliers():
    rng = np.random.default_rng(2)
    data, matrix = rng.normal(size=(500, 5)), rng.normal(size=(5, 5))
    data[:3] += 12
    result = bagdistance(data)
    assert np.flatnonzero(result.is_outlier).tolist() == [0, 1, 2] and not result.exact
    assert bagdistance(data @ matrix).bagdistance == pytest.approx(result.bagdistance, rel=1e-5)


@pytest.mark.parametrize("approx", [False, True])
def test_data_in_a_subspace(approx):
    data = np.column_stack([DATA, 1 - DATA.sum(axis=1)])
    with pytest.warns(RuntimeWarning, match="subspace of dimension 2"):
        result = bagdistance(data, [*data, [0, 0, 0]], approx=approx)
    assert result.dimension == 2 and np.abs(result.hyperplane) == pytest.approx(3**-0.5)
    assert result.bagdistance[:-1] == pytest.approx(bagdistance(DATA).bagdistance, rel=0.1)
    assert result.bagdistance[-1] == np.inf


def test_a_median_on_the_edge_leaves_the_other_directions_finite():
    with pytest.warns(RuntimeWarning, match="edge"):
        result = bagdistance([0, 0, 0, 0, 1, 2, 3], [-1, 0])
    assert result.bagdistance.tolist() == [np.inf, 0]
    with pytest.warns(RuntimeWarning, match="subspace of dimension 0"):
        assert bagdistance([[1, 2]] * 3, [[1, 2], [1, 3]]).bagdistance.tolist() == [0, np.inf]


def parts(ax):
    shapes = {patch.get_gid(): patch.get_xy()[:-1] for patch in ax.patches}
    return shapes | {dots.get_gid(): np.array(dots.get_offsets()) for dots in ax.collections}


def test_the_bagplot_draws_the_exact_parts():
    drawn = parts(bagplot(DATA, coverage=0.3, factor=2, fence=True))
    median = halfspace_median(DATA).location
    bag = halfspace_region(DATA, np.sort(halfspace_depth(DATA))[-60]).vertices
    assert drawn["median"][0] == pytest.approx(median) and drawn["bag"] == pytest.approx(bag)
    assert drawn["fence"] == pytest.approx(median + 2 * (bag - median))
    assert np.array_equal(drawn["outliers"], DATA[~Path(drawn["fence"]).contains_points(DATA)])
    inner = median + 0.999 * (drawn["observations"] - median)
    assert Path(drawn["loop"]).contains_points(inner).all()
    assert set(parts(bagplot(DATA, bag=False, loop=False, outliers=False))) == {
        "median",
        "observations",
    }


def test_the_bagplot_names_groups_outliers_and_axes():
    frame = pd.DataFrame(DATA, columns=["x", "$y_$"]).assign(kind=["_a", "b"] * 100)
    frame.loc["$far_$"] = [30, -30, "b"]
    ax = bagplot(frame, groups="kind", labels=True)
    ax.figure.canvas.draw()
    assert r"\$far_\$" in [text.get_text() for text in ax.texts] and ax.get_xlabel() == "x"
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["_a", "b"]


@pytest.mark.filterwarnings("ignore:The median lies on the edge")
@pytest.mark.parametrize(
    "data",
    [
        [[1, 2]],
        [[1, 2], [3, 4]],
        [[0, 0]] * 6 + [[1, 0], [0, 1]],
        [[x, 0] for x in range(9)] + [[4, 1]],
    ],
)
def test_a_bagplot_of_degenerate_data(data):
    assert np.isfinite(np.vstack(list(parts(bagplot(data, fence=True)).values()))).all()


def test_a_bag_that_is_the_hull_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="convex hull"):
        bagdistance(np.random.default_rng(0).normal(size=(20, 10)))


@pytest.mark.parametrize(
    ("n", "d", "far"), [(75, 3, 14), (200, 2, 60), (300, 5, 45), (900, 2, 270)]
)
def test_a_cluster_that_stretches_the_bag_gets_a_warning(n, d, far):
    data = np.random.default_rng(0).normal(size=(n, d))
    calls = [bagdistance, depthlib.BagOutlierDetector().fit] + [depthlib.plot.bagplot] * (
        d == 2
    )
    for call in calls:
        call(data)  # the tests turn a false alarm into an error
    data[:far] += 20
    for call in calls:
        with pytest.warns(RuntimeWarning, match="stretched the bag"):
            call(data)


@pytest.mark.filterwarnings("ignore:Half the rows")
@pytest.mark.parametrize("unit", [1, 10, 2.54, 0.001])
def test_the_detector_flags_no_row_that_ties_with_its_cutoff(unit):
    data = np.random.default_rng(0).normal(size=(20, 5)).round(2)
    assert (depthlib.BagOutlierDetector().fit_predict(data * unit) == 1).all()


@pytest.mark.filterwarnings("ignore:The median lies")
def test_the_detector_flags_far_points_beside_many_infinite_distances():
    data = np.vstack([np.zeros((30, 2)), np.random.default_rng(0).lognormal(size=(20, 2))])
    fit = depthlib.BagOutlierDetector().fit(data)
    assert fit.predict([[0, 0], [1e6, 1e6], [1e9, -1e9]]).tolist() == [1, -1, -1]
