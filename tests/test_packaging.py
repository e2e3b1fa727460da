import os
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]


def by_name(lines):
    requirements = map(Requirement, lines)
    return {canonicalize_name(each.name): each.specifier for each in requirements}


def test_the_conda_environment_has_the_same_dependencies():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    conda = by_name(line for line in listed if isinstance(line, str))
    assert conda.pop("python") == PROJECT["requires-python"]
    for tool in ("pip", "c-compiler", "make"):
        del conda[tool]
    pip = by_name(line for line in listed[-1]["pip"] if not line.startswith("-"))
    assert conda | pip == by_name(PROJECT["dependencies"] + EXTRAS)


def test_every_dependency_is_pinned_to_a_version_that_it_admits():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = by_name(line for line in lines if not line.startswith("#"))
    for name, admitted in by_name(PROJECT["dependencies"] + EXTRAS).items():
        (pin,) = pins[name]
        assert pin.operator == "==" and pin.version in admitted


def test_the_wheel_built_from_the_sdist_runs_outside_the_checkout(tmp_path):
    def run(*command, **options):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
        return done.stdout

    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    assert "depthlib/py.typed" in zipfile.ZipFile(wheel).namelist()

    # The new environment borrows our dependencies, but not our editable install.
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    python = tmp_path / "env/bin/python"
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", wheel)
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert str(packages) in run(python, "-c", "import depthlib; print(depthlib.__file__)")

    command = tmp_path / "env/bin/depthlib"
    clean = {"PATH": os.defpath, "HOME": str(tmp_path)}
    run(command, "reproduce", "halfspace_algorithms", "--profile", "quick", env=clean)
    assert (tmp_path / "results/figures/halfspace_figure_1.png").exists()
