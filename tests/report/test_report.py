"""What the report and the commands say of a table, from its analysis and without a kernel."""

import numpy as np
import pandas as pd
import pytest
from ordinary import KINDS, table
from reports import noise, printed, report_on

import depthlib
from depthlib import functional
from depthlib._report.curves import CurveAnalysis


def curves(n=60):
    return noise(n, 40).cumsum(axis=1)


def test_a_far_cluster_is_listed_with_its_lines_and_marked_in_every_plot():
    frame = noise(120, 6)
    frame.loc[:11, "v2"] += 15
    report = report_on(frame)
    outliers = report.tables["outliers"]
    assert set(outliers.line[:12]) == set(range(2, 14)) and len(outliers) <= 15
    assert all(reason.startswith("v2 is 1") for reason in outliers.reason[:12])
    assert report.opening.startswith(f"{len(outliers)} of the 120 rows are odd")
    for ax in [*report.figures["scores"].axes, *report.figures["bagplots"].axes]:
        (rings,) = [dots for dots in ax.collections if dots.get_gid() == "outliers"]
        assert len(rings.get_offsets()) == len(outliers)
    assert list(report.tables["loadings"].column) == list(frame.columns)


@pytest.mark.slow
def test_groups_of_noise_do_not_differ_and_shifted_ones_do():
    frame = noise(50, 18).assign(arm=["a", "b"] * 25)
    report = report_on(frame, group="arm")
    assert "no evidence of a difference" in report.opening
    assert report.tables["dd_pairs"].error[0] > 0.3
    assert (
        "tie" in report.methods.remark["ranking"]
        and "halfspace" not in report.methods.method["ranking"]
    )
    frame.iloc[::2, :18] += 1.5
    report = report_on(frame, group="arm")
    assert "differ (p = 0.001)" in report.opening and report.tables["dd_pairs"].error[0] < 0.15
    assert set(report.tables["medians_by_group"].group) == {"a", "b"}


def test_a_row_that_is_odd_only_in_its_group_and_a_repeated_name():
    frame = noise(80, 2).assign(kind=["a", "b"] * 40, name=[f"P{i}" for i in range(80)])
    frame.loc[frame.kind == "b", "v0"] += 12
    frame.loc[0, ["v0", "name"]] = 12, "P6"
    report = report_on(frame, group="kind", label="name")
    assert report.tables["outliers_by_group"].line.iloc[0] == 2
    assert "P6 (line 2)" in report.opening


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_ordinary_table_gets_its_outliers_ranking_and_medians(kind):
    frame = pd.DataFrame(table(kind, 60, 5)).add_prefix("v")
    report = report_on(frame, columns=list(frame.columns))
    ranking = report.tables["ranking"]
    assert len(ranking) == len(frame) and np.isfinite(ranking[["depth", "outlier_score"]]).all(
        axis=None
    )
    assert (ranking.outlier == "yes").sum() == len(report.tables["outliers"])
    assert np.isfinite(report.tables["medians"]["Tukey median"]).all()


def test_a_report_on_curves():
    frame = curves().assign(site=["a", "b"] * 30)
    frame.iloc[4, :40] += 60
    report = report_on(frame, CurveAnalysis, group="site")
    assert report.tables["outliers"].reason.iloc[0] == "too high" and "line 6" in report.opening
    depths = functional.modified_band_depth(frame.iloc[:, :40])
    assert np.allclose(report.tables["ranking"].depth, np.sort(depths)[::-1])
    assert {"functional_boxplot", "outlier_map", "dd_plots"} <= set(report.figures)


def test_the_outliers_command_prints_scores_flags_and_reasons(capsys, tmp_path):
    frame = noise(50, 4).round(3)
    frame.loc[3, "v1"] = 40
    result, _ = printed(capsys, tmp_path, frame, "outliers")
    assert list(result.columns[4:]) == ["outlier_score", "outlier", "reason"]
    assert np.allclose(result.outlier_score, depthlib.find_outliers(frame).score)
    assert result.outlier[3] == "yes" and result.reason[3].startswith("v1 is 40 (usually")
    assert list(result.reason != "") == list(result.outlier == "yes")


def test_depth_says_when_most_rows_tie_and_its_advice_ranks_them(capsys, tmp_path):
    _, note = printed(capsys, tmp_path, noise(30, 12), "depth")
    method = note.rsplit("--method ", 1)[1].strip(".\n")
    result, note = printed(capsys, tmp_path, noise(30, 12), "depth", "--method", method)
    assert result.depth.nunique() == 30 and "tie" not in note


def test_the_commands_take_rows_as_curves(capsys, tmp_path):
    frame = curves()
    frame.iloc[2, 20] += 25
    result, _ = printed(capsys, tmp_path, frame, "outliers", "--curves")
    assert result.reason[2] == "a spike at v20"
    for flags, depth in [
        ([], functional.modified_band_depth),
        (["--method", "extremal"], functional.extremal_depth),
        (["--method", "halfspace"], functional.integrated_depth),
    ]:
        result, _ = printed(capsys, tmp_path, frame, "depth", "--curves", *flags)
        assert np.allclose(result.depth, depth(frame))


def test_small_groups_are_judged_or_named_and_our_columns_give_way():
    frame = (
        noise(59, 2).rename(columns={"v1": "depth"}).assign(line=[*"a" * 50, *"b" * 6, *"ccc"])
    )
    frame.loc[52, "v0"] = 5000
    report = report_on(frame, group="line")
    assert report.tables["outliers_by_group"].depthlib_line.iloc[0] == 54
    assert "too small to judge: c." in report.opening
    assert report.tables["ranking"].columns.is_unique


def test_logarithms_are_advised_only_where_skewness_makes_the_outliers():
    frame = np.exp(1.5 * noise(300, 3))
    assert "Logarithms" in report_on(frame).opening
    frame = noise(300, 3).assign(v2=np.exp(0.7 * noise(300, 1, seed=1).v0))
    frame.loc[:70, "v0"] += 20
    opening = report_on(frame).opening
    assert "two clusters" in opening and "Logarithms" not in opening


def test_the_opening_says_which_groups_its_figures_cover():
    frame = noise(180, 2).assign(site=np.repeat(list("abcdef"), [35, 35, 35, 35, 20, 20]))
    frame.loc[frame.site == "f", "v0"] += 30
    opening = report_on(frame, group="site").opening
    assert "site differ (p = 0.001). What follows covers only the 4 largest of the 6" in opening
