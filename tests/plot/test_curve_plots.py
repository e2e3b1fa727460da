"""The functional boxplot and the outlier map."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import date2num

from depthlib import functional
from depthlib.datasets import load_el_nino
from depthlib.plot import functional_boxplot, outlier_map

YEARS = load_el_nino()


def parts(ax, gid):
    return [artist for artist in ax.get_children() if artist.get_gid() == gid]


def edges(region):
    heights = pd.DataFrame(region.get_paths()[0].vertices).groupby(0)[1]
    return np.array([heights.min(), heights.max()])


def drawn_outliers(ax):
    return sorted(list(line[:, 1]) for c in parts(ax, "outliers") for line in c.get_segments())


@pytest.mark.parametrize("depth", ["modified-band", "extremal", "integrated"])
def test_the_boxplot_follows_its_definition(depth):
    curves = np.random.default_rng(0).standard_t(3, size=(25, 60)).cumsum(axis=1)
    depths = getattr(functional, depth.replace("-", "_") + "_depth")(curves)
    ranked = curves[np.argsort(-depths)]
    ax = functional_boxplot(curves, coverage=[0.28, 1], factor=1, depth=depth, fence=True)
    for region, count in zip(parts(ax, "region"), [7, 25], strict=True):
        assert (edges(region) == [ranked[:count].min(0), ranked[:count].max(0)]).all()
    low, high = ranked[:13].min(axis=0), ranked[:13].max(axis=0)
    fence = [line.get_ydata() for line in parts(ax, "fence")]
    np.testing.assert_allclose(fence, [2 * low - high, 2 * high - low])
    is_out = ((curves < fence[0]) | (curves > fence[1])).any(axis=1)
    assert is_out.any() and drawn_outliers(ax) == sorted(curves[is_out].tolist())
    assert (parts(ax, "whiskers")[1].get_ydata() == curves[~is_out].max(axis=0)).all()
    assert (parts(ax, "median")[0].get_ydata() == ranked[0]).all()


def test_tied_depths_leave_the_region_free_of_the_order_of_the_rows():
    noise = np.random.default_rng(0).normal(size=(30, 50))
    first, second = (functional_boxplot(rows, depth="band") for rows in (noise, noise[::-1]))
    assert (edges(parts(first, "region")[0]) == edges(parts(second, "region")[0])).all()


def test_a_curve_on_the_fence_is_inside():
    levels = np.array([0.1, 0.4, 0.5, 0.6, 0.9])[:, None] * [1, 3, 7]
    assert drawn_outliers(functional_boxplot(levels)) == []


def test_a_curve_given_as_an_outlier_stays_out_of_the_region():
    curves = np.arange(9.0)[:, None] * np.ones(20)
    curves[4, 7] = 100
    ax = functional_boxplot(curves, is_outlier=np.arange(9) == 4)
    assert edges(parts(ax, "region")[0]).max() < 9


def test_groups_names_and_given_flags():
    frame = YEARS.assign(era=["_old $"] * 40 + ["new"] * 20 + ["alone"])
    flags = YEARS.index.isin([1955, 1998])
    ax = functional_boxplot(frame, groups="era", labels=True, is_outlier=flags)
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.get_legend().texts] == [r"_old \$", "new", "alone"]
    assert [text.get_text() for text in ax.texts] == ["1955", "1998"]
    assert drawn_outliers(ax) == sorted(YEARS[flags].to_numpy().tolist())
    assert [tick.get_text() for tick in ax.get_xticklabels()] == list(YEARS.columns)


DAYS = pd.date_range("2020-01-01", periods=12)


@pytest.mark.parametrize(
    ("columns", "places"),
    [
        (np.arange(12) ** 2, np.arange(12) ** 2),
        ([str(k**2) for k in range(12)], np.arange(12) ** 2),
        (-np.arange(12), np.arange(12)),
        (DAYS, date2num(DAYS)),
        (DAYS.date, date2num(DAYS)),
        (DAYS.tz_localize("UTC"), date2num(DAYS)),
    ],
)
def test_the_columns_give_the_times(columns, places):
    ax = functional_boxplot(YEARS.set_axis(columns, axis=1), labels=True)
    ax.figure.canvas.draw()
    assert (parts(ax, "median")[0].get_xdata() == places).all()


@pytest.mark.parametrize(
    "options",
    [
        {"coverage": 0},
        {"coverage": []},
        {"coverage": [0.5, "a"]},
        {"factor": -1},
        {"depth": "bands"},
        {"grid": [1, 2]},
        {"groups": [1, 2]},
        {"labels": ["a"]},
        {"is_outlier": np.arange(61)},
    ],
)
def test_a_bad_option_is_named_and_opens_no_figure(options):
    before = plt.get_fignums()
    with pytest.raises((ValueError, TypeError), match=next(iter(options))):
        functional_boxplot(YEARS, **options)
    assert plt.get_fignums() == before


def test_the_map_shows_what_find_outliers_finds():
    curves = YEARS.copy()
    curves.loc[1960] -= 100
    found, ax = functional.find_outliers(curves), outlier_map(curves, labels=True)
    places = np.column_stack([found.magnitude, found.shape])
    marked = np.vstack([marks.get_offsets().data for marks in parts(ax, "outliers")])
    assert sorted(marked.tolist()) == sorted(places[found.is_outlier].tolist())
    assert (parts(ax, "observations")[0].get_offsets() == places[~found.is_outlier]).all()
    assert ax.texts[0].get_text() == "1960" and ax.get_xscale() == "symlog"
