"""The package keeps the floors that docs/architecture.md draws."""

import re
from pathlib import Path

import pytest

import depthlib

PACKAGE = Path(depthlib.__file__).parent
FLOORS = [
    ["_checks"],
    ["_core"],
    ["location", "regions"],
    ["depths"],
    ["fitted"],
    ["bag", "outliers", "inference", "summaries", "functional", "learn", "plot"],
    ["reader", "datasets", "compendium", "_report", "_cli"],
]
FLOOR_OF = {folder: floor for floor, folders in enumerate(FLOORS) for folder in folders}


def imports_of(folder):
    """Return what a folder imports from depthlib, also within functions and in Cython."""
    sources = [path for path in folder.rglob("*") if path.suffix in (".py", ".pyx", ".pxd")]
    text = "".join(path.read_text("utf-8") for path in sources)
    return set(re.findall(r"^ *from depthlib\.([\w.]+) c?import", text, flags=re.M))


def test_every_folder_has_a_floor():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(FLOOR_OF)


@pytest.mark.parametrize("folder", FLOOR_OF)
def test_no_folder_imports_from_a_higher_floor(folder):
    imported = {name.split(".")[0] for name in imports_of(PACKAGE / folder)} & set(FLOOR_OF)
    assert [name for name in imported if FLOOR_OF[name] > FLOOR_OF[folder]] == []


@pytest.mark.parametrize(
    "folder", sorted(PACKAGE.glob("depths/[a-z]*")), ids=lambda folder: folder.name
)
def test_no_depth_imports_another(folder):
    depths = {name.split(".")[1] for name in imports_of(folder) if name.startswith("depths.")}
    assert depths <= {folder.name, "_method", "_metric_method"}
