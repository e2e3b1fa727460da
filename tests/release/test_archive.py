"""`make archive`."""

import hashlib
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from depthlib._cli import main

ROOT = Path(__file__).parents[2]


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a clone")
def test_the_archive_has_its_checksum_and_results_that_verify(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/archive.py", tmp_path], check=True)
    (path,) = tmp_path.glob("*.zip")
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    assert Path(f"{path}.sha256").read_text().split() == [digest, path.name]
    with zipfile.ZipFile(path) as archive:
        archive.extractall(tmp_path)
    unpacked = tmp_path / path.stem
    assert main(["verify", str(unpacked / "results")]) == 0
    for name in (
        "results/supplement.pdf",
        "requirements.txt",
        "notebooks/tour.ipynb",
        "setup.py",
    ):
        assert (unpacked / name).is_file()
