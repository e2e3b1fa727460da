"""Clusters, gaps, groups and logarithms in `depthlib outliers` and the report."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from reports import noise, printed, report_on

from depthlib import find_outliers
from depthlib._cli import main
from depthlib._report.outliers import Judging, explain_outliers
from depthlib.datasets import load_kangaroo, load_penguins

PENGUINS = load_penguins().reset_index()
ADDED = ["outlier_score", "outlier", "reason"]


def test_a_cluster_is_described_and_its_rows_can_be_told_apart(capsys, tmp_path):
    out, err = printed(capsys, tmp_path, PENGUINS, "outliers")
    assert list(out.columns) == [*PENGUINS.columns, *ADDED, "cluster"]
    assert len(out) == 344
    assert out.loc[3, ADDED].tolist() == ["", "no", ""]
    sizes = out.cluster[out.outlier == "no"].value_counts()
    assert f"two clusters, of {sizes['0']} and {sizes['1']} rows" in err
    assert set(out.species[out.cluster == "1"]) == {"Gentoo"}
    assert "higher flipper_length_mm" in err


def test_asking_for_centres_adds_their_column(capsys, tmp_path):
    out, _ = printed(capsys, tmp_path, PENGUINS, "outliers", "--centers", "auto")
    assert out.cluster.value_counts().to_dict() == {"0": 219, "1": 123, "": 2}


def test_one_centre_without_gaps_is_the_default_of_the_function(capsys, tmp_path):
    out, _ = printed(capsys, tmp_path, PENGUINS, "outliers", "--centers", "1", "--drop-missing")
    assert out.outlier_score.tolist() == pytest.approx(
        find_outliers(load_penguins().dropna()).score
    )


@pytest.mark.slow
def test_a_long_table_is_judged_in_the_room_of_a_few_copies(monkeypatch):
    # With more, a file at the reader's limit needs over the 1 GB that the manual states.
    monkeypatch.setenv("OMP_NUM_THREADS", "1")  # Each thread holds a batch of its own.
    values = np.random.default_rng(0).normal(size=(200_000, 8))
    table = pd.DataFrame(values).add_prefix("x")
    tracemalloc.start()
    try:
        explain_outliers(table, Judging(None, 0.01, (), False, 0))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 7.5 * values.nbytes


def test_a_reason_gives_the_range_of_the_own_cluster(capsys, tmp_path):
    spoilt = PENGUINS.copy()
    spoilt.loc[0, "body_mass_g"] = 5750
    reason = printed(capsys, tmp_path, spoilt, "outliers")[0].reason[0]
    assert "body_mass_g is 5750" in reason
    assert float(reason.split(" to ")[1].split(")")[0]) < 4800


def test_a_reason_names_the_one_wrong_cell_of_many(capsys, tmp_path):
    skulls = load_kangaroo()
    skulls.iloc[5, 1] = 1591  # for 1195
    out, _ = printed(capsys, tmp_path, skulls, "outliers")
    start = "occipitonasal_length is 1591, where the rest of the row suggests "
    assert float(out.reason[5].removeprefix(start)) == pytest.approx(1195, abs=60)
    assert "cluster" not in out


@pytest.mark.parametrize(
    ("name", "least", "is_weight"),
    [
        ("Freq", 1, True),
        ("sample_weight", 30, True),
        ("weight", 30, False),
        ("freq", 440, False),
    ],
)
def test_a_column_of_weights_gets_a_caution(capsys, tmp_path, name, least, is_weight):
    frame = noise(60, 2).assign(**{name: least + np.random.default_rng(0).poisson(1, 60)})
    _, err = printed(capsys, tmp_path, frame, "outliers")
    assert ("looks like a count of cases" in err) == is_weight


def test_logarithms_and_the_rate_reach_the_method(capsys, tmp_path):
    frame = noise(500, 2)
    flags = "--log", "v0", "v1", "--false-alarm-rate", "0.05"
    out, _ = printed(capsys, tmp_path, np.exp(frame), "outliers", *flags)
    expected = find_outliers(frame, centers="auto", false_alarm_rate=0.05)
    assert np.array_equal(out.outlier == "yes", expected.is_outlier)


def test_each_group_is_judged_by_itself(capsys, tmp_path):
    whole = PENGUINS.dropna()
    out, _ = printed(capsys, tmp_path, whole, "outliers", "--group", "species")
    for name, group in whole.groupby("species"):
        expected = find_outliers(group.iloc[:, 1:], centers="auto").is_outlier
        assert np.array_equal(out.outlier[out.species == name] == "yes", expected)


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["--log", "v0"], "negative"), (["--log", "v9"], "no measurement 'v9'")],
)
def test_an_impossible_logarithm_is_one_line(capsys, tmp_path, flags, words):
    noise(30, 2).to_csv(tmp_path / "t.csv", index=False)
    assert main(["outliers", str(tmp_path / "t.csv"), *flags]) != 0
    assert words in capsys.readouterr().err


@pytest.mark.slow
def test_with_groups_the_report_first_counts_within_them():
    report = report_on(PENGUINS, group="species", allow_nan=True)
    count = len(report.tables["outliers_by_group"])
    assert report.opening.startswith(f"Within their own groups, {count} of the 342 rows")
    assert (report.tables["ranking"].outlier == "yes").sum() == count
