"""The committed run of the halfspace tables under the full profile."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from depthlib._cli import main
from depthlib.compendium import Experiment, published
from depthlib.compendium._folder import read_manifest
from depthlib.compendium._full_run import with_whole_tables
from depthlib.compendium._released.timing_tables import plan_cells, read_cells

FULL = Path(__file__).parents[2] / "results/full"
POSITION = ["table", "d", "n"]

pytestmark = pytest.mark.skipif(
    not FULL.parent.exists(), reason="the source distribution has no results"
)


@pytest.fixture(scope="module")
def measured():
    cells = pd.read_csv(FULL / "tables/halfspace_times.csv")
    return cells.query("status == 'measured' and seconds > 0 and tries > stopped")


def test_the_files_match_their_manifest():
    assert main(["verify", str(FULL)]) == 0


def test_every_published_cell_has_a_time(measured):
    assert len(published("halfspace_times").merge(measured, on=[*POSITION, "k"])) == 158


def test_auto_has_a_time_at_every_published_position(measured):
    positions = published("halfspace_times")[POSITION].drop_duplicates()
    assert len(positions.merge(measured.query("k == 'auto'"), on=POSITION)) == 63


def test_each_verdict_rests_on_the_stored_seconds_and_each_difference_is_explained():
    entry = read_manifest(FULL)["notebooks"]["halfspace_times"]
    assert entry["timed_in"]["versions"]["depthlib"] == "0.1.0"
    for claim in entry["claims"]:
        assert "seconds" in claim["rule"]
        assert bool(claim["explanation"]) == (claim["verdict"] != "reproduced")


def test_stored_cells_are_read_whole_and_only_as_they_were_timed(tmp_path):
    folder = shutil.copytree(FULL, tmp_path / "full")
    table = folder / "tables/halfspace_times.csv"
    plan = plan_cells(range(3, 11), [40 * 2**i for i in range(17)], 3600, 60)

    def read(where=folder, seed=2016):
        return read_cells(
            Experiment("halfspace_times", "b", None), str(where), plan, {"seed": seed}
        )

    assert read().seconds.equals(pd.read_csv(table).seconds)
    with pytest.raises(ValueError, match="timed with seed = 2016"):
        read(seed=1)
    with pytest.raises(ValueError, match="has no results of halfspace_times"):
        read(tmp_path)
    table.write_text(table.read_text() + "\n")
    with pytest.raises(ValueError, match="has changed"):
        read()


@pytest.mark.parametrize("page", ["README.md", "index.html"])
def test_the_first_page_shows_the_whole_tables(page):
    text = (FULL.parent / page).read_text()
    assert "not run (" not in text and "by depthlib 0.1.0" in text and f"full/{page}" in text


def test_a_folder_named_full_that_has_no_more_cells_changes_no_table(tmp_path):
    entries = read_manifest(FULL)["notebooks"]
    assert with_whole_tables(entries, FULL.parent) == entries
    (tmp_path / "full").mkdir()
    (tmp_path / "full/manifest.json").write_text("my own notes")
    assert with_whole_tables(entries, tmp_path) == entries
