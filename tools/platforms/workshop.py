"""What `make windows` and `make arm` share: a folder of tools and builds, outside the source.

Whatever is in the folder is used again, so only the first run is long. Delete it to start anew.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "depthlib")
PINS = ROOT / "requirements.txt"
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
PYTHON_VERSION = "3.11"
# Under another name Hypothesis would take the libraries for our code, and parse them all.
LIBRARY_FOLDER = "site-packages"
# The tests import these, beside depthlib's dependencies and the extras for formats and the PDF.
TEST_LIBRARIES = ["hypothesis", "polars", "pypdf", "pytest-timeout", "pytest-xdist", "pyyaml"]
# This one is plain Python, but pip takes only wheels for another platform.
WITHOUT_WHEEL = "liac-arff"
PIP_INSTALL = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
STORED_OUTPUTS = ["tests/release/test_released_outputs.py"]
QUICK_TESTS = ["-n", "2", "-m", "not slow", "--ignore", "tests/release", "tests"]
TEST_VARIABLES = {
    # These two make the tests import the installed library, and not its source beside them.
    "PYTHONSAFEPATH": "1",
    "PYTEST_ADDOPTS": "--quiet -p depthlib",
    "PYTHONDONTWRITEBYTECODE": "",
    "MPLBACKEND": "Agg",
    "OPENBLAS_NUM_THREADS": "1",  # the Makefile says why
    "OMP_WAIT_POLICY": "passive",
}


def say(step: str) -> None:
    """Announce a step."""
    print(f"== {step}", flush=True)


def run(
    *command: str | Path, cwd: Path = ROOT, variables: Mapping[str, str] | None = None
) -> None:
    """Run a command, and end this script if it fails."""
    if subprocess.run(command, cwd=cwd, env={**os.environ, **(variables or {})}).returncode:
        sys.exit(f"This failed: {' '.join(map(str, command))}")


def once(marker: Path, wanted: str, step: Callable[[], None]) -> None:
    """Do a step, unless the marker shows that it has ended with the same thing wanted."""
    if not marker.exists() or marker.read_text("utf-8") != wanted:
        marker.unlink(missing_ok=True)
        marker.parent.mkdir(parents=True, exist_ok=True)
        step()
        marker.write_text(wanted, "utf-8")


def need_programs(programs: Sequence[str], debian_packages: Sequence[str]) -> None:
    """Install Debian's packages if a program is missing, or say how to."""
    if all(map(shutil.which, programs)):
        return
    install = ["apt-get", "install", "-y", "--no-install-recommends", *debian_packages]
    if os.geteuid() != 0 or not shutil.which("apt-get"):
        sys.exit(f"This needs {' and '.join(programs)}. On Debian: sudo {' '.join(install)}")
    run("apt-get", "update")
    run(*install)


def install_python(folder: Path, platform: str, further: Sequence[str] = ()) -> None:
    """Install conda-forge's Python for another platform, with any further packages."""
    packages = [f"python={PYTHON_VERSION}", *further]

    def install() -> None:
        if not shutil.which("micromamba"):
            sys.exit(f"This needs micromamba on the PATH, to get a Python for {platform}.")
        say(f"Installing Python {PYTHON_VERSION} in {folder}")
        shutil.rmtree(folder, ignore_errors=True)
        run(
            *("micromamba", "create", "--yes", "--quiet", "--prefix", folder),
            *("--override-channels", "--channel", "conda-forge", "--platform", platform),
            *packages,
            # It would put pip in lib beside Lib, which are one name to Windows.
            variables={"MAMBA_ADD_PIP_AS_PYTHON_DEPENDENCY": "false"},
        )

    once(folder.with_suffix(".installed"), " ".join(packages), install)


def install_libraries(folder: Path, platforms: Sequence[str], further: Sequence[str]) -> None:
    """Fill a folder with the pinned libraries, as built for another platform."""
    project = PYPROJECT["project"]
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["formats"], *extras["supplement"]]
    wanted = [line for line in wanted if not line.startswith(WITHOUT_WHEEL)]
    wanted += [*TEST_LIBRARIES, *further]

    def install() -> None:
        say(f"Installing the libraries in {folder}")
        shutil.rmtree(folder, ignore_errors=True)
        run(
            *(*PIP_INSTALL, "--no-compile", "--target", folder, "--constraint", PINS),
            *("--python-version", PYTHON_VERSION, "--only-binary=:all:"),
            *(f"--platform={platform}" for platform in platforms),
            *wanted,
        )
        run(*PIP_INSTALL, "--target", folder, "--constraint", PINS, WITHOUT_WHEEL)

    once(
        folder.with_suffix(".installed"), "\n".join([*wanted, PINS.read_text("utf-8")]), install
    )


def copy_source(folder: Path) -> None:
    """Mirror the checkout. An unchanged file keeps its date, and so is not compiled again."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    listed = subprocess.check_output(listing, cwd=ROOT, encoding="utf-8").split("\0")
    names = {name for name in listed if (ROOT / name).is_file()}
    record = folder.with_suffix(".files")
    if record.exists():
        for name in set(record.read_text("utf-8").splitlines()) - names:
            (folder / name).unlink(missing_ok=True)
    for name in names:
        content, copy = (ROOT / name).read_bytes(), folder / name
        if not copy.exists() or copy.read_bytes() != content:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
    record.write_text("\n".join(sorted(names)), "utf-8")
