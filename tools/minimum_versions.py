"""Print the oldest release that pyproject.toml admits of each package that the tests import."""

import tomllib
from pathlib import Path

NOT_IMPORTED = ("cython-lint", "ipywidgets", "jupyterlab", "mypy", "ruff", "stubs", "types-")

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
del project["optional-dependencies"]["docs"]
extras = [line for extra in project["optional-dependencies"].values() for line in extra]
for line in project["dependencies"] + extras:
    if not any(name in line for name in NOT_IMPORTED):
        print(line.replace(">=", "=="))
