"""Regions, the matrix of bagplots and the scale curves show what the numbers say."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import depthlib as dl
from depthlib import plot

PENGUINS = dl.datasets.load_penguins().dropna()
BILLS = PENGUINS.iloc[:, :2]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def drawn(ax, gid):
    return next(each for each in ax.collections if each.get_gid() == gid).get_offsets()


@pytest.mark.parametrize(
    "find",
    [
        dl.reference_region,
        lambda x: dl.halfspace_region(x, 0.1),
    ],
)
def test_the_outline_and_the_marks_agree_with_contains(find):
    region = find(BILLS)
    ax = plot.region(region, BILLS)
    is_inside = region.contains(BILLS)
    assert np.array_equal(drawn(ax, "outside"), BILLS[~is_inside])
    assert np.mean(ax.patches[0].get_path().contains_points(BILLS) == is_inside) > 0.97
    ax.figure.draw_without_rendering()
    assert not ax.get_legend().get_window_extent().count_contains(ax.transData.transform(BILLS))


@pytest.mark.parametrize("rows", [BILLS[:25], BILLS, BILLS @ np.array([[1, 1e6], [0, 1e3]])])
def test_a_confidence_region_fills_its_frame_and_marks_no_row(rows):
    region = dl.confidence_region(rows)
    ax = plot.region(region)
    assert [each.get_gid() for each in ax.collections] == ["rows"]
    outline = ax.patches[0].get_path()
    assert np.ptp(outline.vertices, axis=0) == pytest.approx(
        [np.ptp(ax.get_xlim()) / 2, np.ptp(ax.get_ylim()) / 2]
    )
    rng, median = np.random.default_rng(0), ax.lines[0].get_xydata()
    shares = np.r_[rng.uniform(0, 0.8, 40), rng.uniform(1.3, 2, 40)][:, None]
    centres = median + shares * (rng.choice(outline.vertices, 80) - median)
    assert np.mean(region.contains(centres) == (shares[:, 0] < 1)) > 0.95


def test_a_region_in_space_has_its_faces():
    cube = np.array(np.meshgrid(*[[5, 6]] * 3)).reshape(3, -1).T
    ax = plot.region(dl.halfspace_region(cube, 1 / 8))
    ax.figure.draw_without_rendering()
    assert len(ax.collections[0].get_paths()) == 6
    assert 4 < ax.get_xlim()[0] <= 5


def test_a_region_of_more_columns_is_refused():
    with pytest.raises(ValueError, match="two columns"):
        plot.region(dl.reference_region(PENGUINS))


def test_every_panel_rings_the_same_rows():
    flags = np.arange(len(PENGUINS)) == 5
    figure = plot.bagplot_matrix(
        PENGUINS.iloc[:, :3].reset_index(), groups="species", is_outlier=flags
    )
    ringed = [drawn(ax, "outliers").tolist() for ax in figure.axes]
    assert ringed == [[PENGUINS.iloc[5, pair].tolist()] for pair in ([0, 1], [0, 2], [1, 2])]


def test_a_larger_group_does_not_look_wider():
    rows = np.random.default_rng(0).normal(size=(2060, 4))
    ax = plot.scale_curve(rows, groups=np.arange(2060) < 60, depth="mahalanobis")
    small, large = (line.get_ydata()[-1] for line in ax.lines)
    assert 0.6 < large / small < 1.6
    assert dl.scale_curve(rows[60:], depth="mahalanobis").volume[-1] > 4 * small
