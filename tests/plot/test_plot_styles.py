"""Plots in a dark style and on log axes."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

from depthlib import DDAlphaClassifier, plot

LABELS = np.arange(200) % 2
DATA = np.random.default_rng(1).normal(size=(200, 2)) + LABELS[:, None]


@pytest.mark.parametrize("style", ["default", "dark_background"])
def test_no_mark_has_the_colour_of_the_background(style):
    with plt.style.context(style):
        axes = [
            plot.contours(DATA),
            plot.dd_plot(DDAlphaClassifier().fit(DATA, LABELS)),
            plot.bagplot(DATA, groups=np.arange(200) % 7),
            plot.functional_boxplot(DATA**3, groups=np.arange(200) % 7),
            plot.outlier_map(DATA**3),
        ]
    for ax in axes:
        for marks in ax.collections:
            colours = [*marks.get_facecolor()[:1], *marks.get_edgecolor()[:1]]
            assert any(tuple(colour) != ax.get_facecolor() for colour in colours)


@pytest.mark.parametrize("beforehand", [True, False])
def test_the_loop_holds_its_rows_on_log_axes(beforehand):
    ax = plt.subplots(subplot_kw={"xscale": "log", "yscale": "log"} if beforehand else {})[1]
    plot.bagplot(np.exp(DATA), ax=ax).set(xscale="log", yscale="log")
    parts = {artist.get_gid(): artist for artist in [*ax.patches, *ax.collections]}
    loop = parts["loop"].get_transform().transform_path(parts["loop"].get_path())
    dots = ax.transData.transform(parts["observations"].get_offsets())
    assert (loop.contains_points(dots, radius=1) | loop.contains_points(dots, radius=-1)).all()


def test_a_dd_plot_on_log_axes_has_positive_limits():
    ax = plt.subplots(subplot_kw={"xscale": "log", "yscale": "log"})[1]
    plot.dd_plot(DDAlphaClassifier("mahalanobis").fit(DATA, LABELS), ax=ax)
    assert 0 < ax.get_xlim()[0] < ax.collections[0].get_offsets().min()
