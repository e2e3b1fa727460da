"""The three layouts of curves give one result, and a wrong one is named."""

import numpy as np
import pandas as pd
import pytest
from reports import printed, report_on

from depthlib._cli import main
from depthlib._report.curves import CurveAnalysis
from depthlib.datasets import load_el_nino

RUNS = 5 * np.sin(np.arange(30) / 4) + 0.2 * np.random.default_rng(0).normal(
    size=(24, 30)
).cumsum(1)
RUNS[17] += 12
WIDE = pd.DataFrame(
    RUNS.round(2), pd.Index([f"m{i}" for i in range(24)], name="member"), range(0, 90, 3)
)
LONG = WIDE.reset_index().melt("member", var_name="hour")
LAYOUTS = {
    "--curves": WIDE.reset_index(),
    "--curves-in-columns": WIDE.T.reset_index(names="hour"),
    "--long member hour": LONG,
}


@pytest.mark.parametrize("command", ["outliers", "depth"])
def test_every_layout_gives_the_output_of_the_wide_file(capsys, tmp_path, command):
    wide, *others = (
        printed(capsys, tmp_path, frame, command, *flags.split())[0].to_numpy().tolist()
        for flags, frame in LAYOUTS.items()
    )
    assert others == [wide, wide]


@pytest.mark.parametrize("true", LAYOUTS)
@pytest.mark.parametrize("given", LAYOUTS)
def test_a_wrong_layout_is_an_error_that_names_the_flag(capsys, tmp_path, true, given):
    LAYOUTS[true].to_csv(tmp_path / "t.csv", index=False)
    code = main(["outliers", str(tmp_path / "t.csv"), *given.split()])
    assert (code == 0) == (true == given)
    assert true == given or true in capsys.readouterr().err


def test_a_year_a_row_is_no_wrong_layout(capsys, tmp_path):
    out, err = printed(capsys, tmp_path, load_el_nino().reset_index(), "outliers", "--curves")
    assert (out.outlier == "yes").sum() == 3 and "Caution" not in err


def test_a_long_file_may_be_shuffled_and_have_gaps_groups_and_facts(capsys, tmp_path):
    frame = LONG.assign(
        lat=LONG.member.str[1:].astype(int) * 1.5, kind=np.tile(["a", "b"], 360)
    )
    frame = frame.drop(range(600, 720, 5)).sample(frac=1, random_state=0)
    flags = "--long", "member", "hour", "--group", "kind"
    out = printed(capsys, tmp_path, frame, "outliers", *flags)[0].set_index("member")
    assert out.loc["m17", ["lat", "kind", "reason"]].tolist() == [25.5, "b", "too high"]
    assert list(out.columns[2:-3]) == list(map(str, WIDE.columns))


def test_a_latitude_is_left_out_and_times_are_put_in_order(capsys, tmp_path):
    expected = printed(capsys, tmp_path, WIDE.reset_index(), "outliers", "--curves")[0]
    frame = WIDE[sorted(WIDE, key=str)].assign(latitude=np.linspace(-80, 80, 24) ** 3 / 6400)
    out, err = printed(capsys, tmp_path, frame.reset_index(), "outliers", "--curves")
    assert out.outlier_score.equals(expected.outlier_score)
    assert "'latitude'" in err and "sorted as text" in err


@pytest.mark.slow
def test_the_report_says_when_groups_differ():
    frame = WIDE.drop("m17").assign(kind=["a"] * 11 + ["b"] * 12)
    frame.iloc[11:, 4:8] += 5
    frame.iloc[::5, 25:30] = np.nan
    report = report_on(frame.reset_index(), CurveAnalysis, group="kind", allow_nan=True)
    assert "kind b is above kind a at the times 12 to 21" in report.opening
    assert "group_envelopes" in report.figures
