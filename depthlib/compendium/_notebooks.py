"""The notebooks that ship with depthlib, their parameters and their profiles."""

from __future__ import annotations

import ast
import difflib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from depthlib.compendium._files import CompendiumError, fingerprint
from depthlib.compendium._parameters import parse, parse_all

PACKAGE = Path(__file__).parents[1]


@dataclass(frozen=True)
class Notebook:
    """A notebook as it is stored. Its defaults are the standard profile."""

    path: Path
    title: str
    defaults: dict[str, Any]
    profiles: dict[str, dict[str, Any]]
    order: int | None  # its place in the report; None if it reproduces no source
    added: tuple[str, ...] = ()  # the parameters that its first release did not have

    @property
    def name(self) -> str:
        """The file's name without its suffix."""
        return self.path.stem

    def work_name(self, parameters: dict[str, Any], profile: str) -> str:
        """Name the folder of a run's checkpoints.

        An added parameter counts only if it is set, so an earlier release's run can be resumed.
        """
        usual = self.defaults | self.profiles.get(profile, {})
        named = [(p, v) for p, v in parameters.items() if p not in self.added or v != usual[p]]
        return f"{self.name}-{fingerprint(sorted(named))}"


def notebook_folder() -> Path:
    """Return the wheel's copy of the notebooks, or else the checkout's."""
    packaged = PACKAGE / "notebooks"
    return packaged if packaged.is_dir() else PACKAGE.parent / "notebooks"


def bibliography() -> Path:
    """Return the wheel's copy of the references, or else the checkout's."""
    packaged = PACKAGE / "notebooks" / "references.bib"
    return packaged if packaged.exists() else PACKAGE.parent / "references.bib"


def read_parameters(notebook: str, given: Mapping[str, Any], **kinds: object) -> dict[str, Any]:
    """Read the parameters that plain papermill has passed as text, such as lists and "false".

    Parameters
    ----------
    notebook : str
        The name of one of depthlib's notebooks. Its defaults say what kind each value is.
    given : dict
        The present values, which in a notebook are ``globals()``.
    **kinds
        An example for a parameter that has no default there, or None. ``[""]`` stands for one
        name or a list of them.

    Returns
    -------
    dict
        The values that were text. Text that does not fit raises a ValueError with its name.

    Examples
    --------
    >>> from depthlib.compendium import read_parameters
    >>> read_parameters("cone_segmentation", {"sizes": "[[2, 20]]", "seed": 1})
    {'sizes': [[2, 20]]}
    """
    path = notebook_folder() / f"{notebook}.ipynb"
    defaults = read_notebook(path).defaults if path.exists() else {}
    return parse_all(given, defaults | kinds)


def read_notebook(path: Path) -> Notebook:
    """Read a notebook. Papermill's own inspector misses some parameters."""
    content = json.loads(path.read_text(encoding="utf-8"))
    defaults = {}
    for cell in content["cells"]:
        if "parameters" in cell["metadata"].get("tags", ()):
            for line in ast.parse("".join(cell["source"])).body:
                if isinstance(line, ast.Assign):
                    defaults[ast.unparse(line.targets[0])] = ast.literal_eval(line.value)
    title = "".join(content["cells"][0]["source"]).splitlines()[0].lstrip("# ")
    settings = content["metadata"].get("depthlib", {})
    profiles, added = settings.get("profiles", {}), tuple(settings.get("added", ()))
    return Notebook(path, title, defaults, profiles, settings.get("order"), added)


def choose_notebooks(names: Sequence[str]) -> list[Notebook]:
    """Return the named notebooks of the compendium, or all, in the report's order."""
    every = map(read_notebook, notebook_folder().glob("*.ipynb"))
    known = {notebook.name: notebook for notebook in every if notebook.order is not None}
    wanted = [Path(name).name.removesuffix(".ipynb") for name in names]
    for name in wanted:
        if name not in known:
            raise CompendiumError(f"There is no notebook {name!r}. {_hint(name, known)}")
    chosen = [known[name] for name in set(wanted or known)]
    return sorted(chosen, key=lambda notebook: notebook.order or 0)


def choose_parameters(
    notebooks: Sequence[Notebook], profile: str, overrides: Sequence[Sequence[str]]
) -> list[dict[str, Any]]:
    """Return every notebook's parameters: its defaults, the profile, and `-p NAME VALUE`."""
    chosen = [notebook.defaults | notebook.profiles.get(profile, {}) for notebook in notebooks]
    for parameters in chosen:
        del parameters["output_dir"]
    for name, text in overrides:
        if name == "output_dir":
            raise CompendiumError("The runner sets output_dir itself. Use --out DIR.")
        if not any(name in parameters for parameters in chosen):
            known = {known for parameters in chosen for known in parameters}
            raise CompendiumError(
                f"No chosen notebook has the parameter {name!r}. {_hint(name, known)}"
            )
        for notebook, parameters in zip(notebooks, chosen, strict=True):
            if name in parameters:
                parameters[name] = parse(name, text, notebook.defaults[name])
    return chosen


def _hint(name: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(name, list(known), 1)
    return f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(sorted(known))}."
