"""The real notebooks, under the quick profile."""

import csv
import hashlib
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from depthlib._cli import main
from depthlib.compendium import published
from depthlib.compendium._notebooks import choose_notebooks

ROOT = Path(__file__).parents[1]
NOTEBOOKS = choose_notebooks([])


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    out = tmp_path_factory.mktemp("quick")
    assert main(["reproduce", "--profile", "quick", "--out", str(out)]) == 0
    return out


@pytest.fixture(params=["quick", "committed"])
def results(request):
    if request.param == "quick":
        return request.getfixturevalue("quick")
    if not (ROOT / "results").exists():
        pytest.skip("the source distribution has no results")
    return ROOT / "results"


def manifest(folder):
    return json.loads((folder / "manifest.json").read_text())


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda p: p.stem)
def test_notebooks_are_stored_without_outputs(path):
    assert not any(cell.get("outputs") for cell in json.loads(path.read_text())["cells"])


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)
def test_profiles_set_only_parameters_that_exist(notebook):
    assert "seed" in notebook.defaults and notebook.defaults["output_dir"] is None
    for profile in notebook.profiles.values():
        assert set(profile) <= set(notebook.defaults)


def test_the_manifest_covers_every_notebook_and_file(results):
    assert list(manifest(results)["notebooks"]) == [notebook.name for notebook in NOTEBOOKS]
    for name, checksum in manifest(results)["files"].items():
        assert hashlib.sha256((results / name).read_bytes()).hexdigest() == checksum, name


def test_the_reports_link_only_to_their_own_files(results):
    links = re.findall(r'(?:href|src)="([^"#]+)"', (results / "index.html").read_text())
    links += re.findall(r"\]\(([^)#]+)\)", (results / "README.md").read_text())
    assert links and [link for link in links if not (results / link).is_file()] == ["data:,"]


def test_no_path_of_this_machine_is_stored(results):
    for name in manifest(results)["files"]:
        content = (results / name).read_bytes()
        for trace in (str(ROOT), str(results), sys.prefix + "/", "ipykernel" + "_"):
            assert trace.encode() not in content, name


def test_a_table_has_the_columns_of_its_published_twin(results):
    for twin in (ROOT / "depthlib/compendium/published").glob("*.csv"):
        header = next(csv.reader((results / "tables" / twin.name).read_text().splitlines()))
        columns = list(published(twin.stem).columns)
        assert header[: len(columns)] == columns


def test_the_theorems_are_reproduced(quick):
    claims = manifest(quick)["notebooks"]["halfspace_algorithms"]["claims"]
    assert {claim["verdict"] for claim in claims} == {"reproduced"}


def test_plain_papermill_gives_the_same_tables(quick, tmp_path):
    """It runs on one core, and the runner on all."""
    for notebook in NOTEBOOKS:
        entry = manifest(quick)["notebooks"][notebook.name]
        tables = [item["name"] for item in entry["items"] if item.get("timed") is False]
        if tables:
            parameters = json.dumps(entry["parameters"] | {"output_dir": str(tmp_path)})
            command = ["papermill", notebook.path, tmp_path / "run.ipynb", "-y", parameters]
            subprocess.run(
                ["env", "OMP_NUM_THREADS=1", sys.executable, "-m", *command],
                check=True,
                capture_output=True,
            )
        for name in tables:
            for file in (f"tables/{name}.csv", f"tables/{name}.tex"):
                assert (tmp_path / file).read_bytes() == (quick / file).read_bytes(), file
