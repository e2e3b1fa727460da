"""The committed run of the halfspace tables under the full profile."""

from pathlib import Path

import pandas as pd
import pytest

from depthlib._cli import main
from depthlib.compendium import published

FULL = Path(__file__).parents[1] / "results/full"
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
