"""A notebook's record of its tables, figures and claims."""

from __future__ import annotations

import html
import io
import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from depthlib._checks.options import check_choice
from depthlib._checks.words import sentences
from depthlib.compendium._cases import STARTED_IN, run_cases
from depthlib.compendium._files import write_versioned
from depthlib.compendium._ledger import CLAIM_COLUMNS, KINDS, VERDICTS
from depthlib.compendium._report import SHOWN_COLUMNS, html_table
from depthlib.compendium._stored_run import read_stored_table
from depthlib.compendium._tables import Rows, to_rows, write_csv, write_latex
from depthlib.reader._table import read_table

STORED_DIGITS = 10
SHOWN_DIGITS = 6


def published(name: str) -> pd.DataFrame:
    """Return a table that one of the sources printed.

    Parameters
    ----------
    name : str
        The name of a CSV file in ``depthlib/compendium/published``, without its suffix.

    Examples
    --------
    >>> from depthlib.compendium import published
    >>> published("halfspace_times").shape
    (158, 5)
    """
    folder = files(__package__) / "published"
    names = sorted(file.name[:-4] for file in folder.iterdir() if file.name.endswith(".csv"))
    if name not in names:
        raise ValueError(f"No published table is named {name!r}. Choose from {names}.")
    return pd.read_csv(io.BytesIO((folder / f"{name}.csv").read_bytes()))


class Experiment:
    """Show a notebook's results, and store them if it has an output folder.

    Creating one also gives matplotlib the compendium's style.

    Parameters
    ----------
    name : str
        The notebook's name.
    source : str
        The work that it reproduces. The report shows "Our own experiment" apart.
    output_dir : path or None
        Where `tables`, `figures` and `records` go. With None, nothing is written.
    departs : bool, default False
        Whether the parameters give other data or another model than the source's. Its published
        results are then not comparable.

    Examples
    --------
    >>> from depthlib.compendium import Experiment
    >>> experiment = Experiment("sums", "Gauss", None)
    >>> experiment.run(lambda n: sum(range(n + 1)), [{"n": 100}], timed=True)
    [5050]
    >>> experiment.claim("Sum", "1 to 100", published=5050, ours=5050, rule="equal", holds=True)
    >>> experiment.claims.verdict.tolist()
    ['reproduced']
    """

    def __init__(
        self,
        name: str,
        source: str,
        output_dir: str | os.PathLike[str] | None,
        *,
        departs: bool = False,
    ):
        self._name, self._source, self._departs = name, source, departs
        self._folder = None if output_dir is None else Path(output_dir)
        # By name, so that running a cell again replaces what it made.
        self._items: dict[tuple[str, str], dict[str, Any]] = {}
        self._claims: dict[tuple[str, str], dict[str, Any]] = {}
        self._provenance: dict[str, Any] = {}  # further fields of the manifest's entry
        self._checkpoint_keys: Counter[str] = Counter()
        plt.style.use(Path(__file__).with_name("compendium.mplstyle"))

    def run(
        self,
        function: Callable[..., object],
        cases: Sequence[Mapping[str, Any]],
        *,
        timed: bool = False,
    ) -> list[Any]:
        """Call ``function(**case)`` for each case.

        Under ``depthlib reproduce`` each gets a checkpoint, from which ``--resume`` goes on.

        Parameters
        ----------
        function : callable
            It returns numbers, text, arrays, or lists and dicts of those.
        cases : sequence of dict
            Keyword arguments of the same kinds.
        timed : bool, default False
            True runs one case at a time on each worker, where otherwise all cores share them.

        Returns
        -------
        list
            The results in order, as plain numbers, lists and dicts.
        """
        return run_cases(function, cases, timed, self._checkpoint_keys)

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        *,
        timed: bool = False,
        show: bool = True,
    ) -> None:
        """Record a table.

        Parameters
        ----------
        name : str
            The name of its files, without a suffix.
        frame : pandas.DataFrame
            Its index is left out.
        caption : str
            Plain text.
        timed : bool, default False
            Whether it may differ from run to run, so that ``depthlib verify`` passes it over.
        show : bool, default True
            False only stores it, as suits a long one.
        """
        shown = to_rows(frame, SHOWN_DIGITS)
        if self._folder is not None:
            write_csv(self._path("tables", f"{name}.csv"), to_rows(frame, STORED_DIGITS))
            write_latex(self._path("tables", f"{name}.tex"), shown)
        self._add("table", name, caption, timed=timed, rows=shown if show else None)
        if show:
            _show_table(shown, caption)

    def data(self, path: str | os.PathLike[str], default: pd.DataFrame) -> pd.DataFrame:
        """Return the measurements in a user's file, or the source's if no file is named.

        Parameters
        ----------
        path : path or ""
            Any file that `read_table` reads, as seen from where the run was started.
        default : pandas.DataFrame
            The data of the source.

        Returns
        -------
        pandas.DataFrame
            The rows without gaps.
        """
        if not path:
            return default
        return read_table(Path(os.environ.get(STARTED_IN, ""), path), drop_missing=True).data

    def stored_table(
        self, folder: str | os.PathLike[str], name: str, parameters: Mapping[str, Any]
    ) -> pd.DataFrame:
        """Read a table that an earlier run of this notebook timed, and credit that run.

        Parameters
        ----------
        folder : path
            The results folder of that run. A table that has changed since is refused.
        name : str
            As in `table`.
        parameters : dict
            The values that the notebook's parameters must have had in that run.

        Returns
        -------
        pandas.DataFrame
            The table.
        """
        table, timed_in = read_stored_table(folder, self._name, name, parameters)
        self._provenance["timed_in"] = timed_in
        return table

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        """Record a figure, and close it.

        Parameters
        ----------
        name, caption : str
            As in `table`.
        figure : matplotlib.figure.Figure
            It is stored as PNG and PDF.
        """
        picture = io.BytesIO()
        figure.savefig(picture, format="png")
        if self._folder is not None:
            self._path("figures", f"{name}.png").write_bytes(picture.getvalue())
            figure.set_layout_engine("none")  # The PDF keeps the layout, which is slow to find.
            figure.savefig(
                self._path("figures", f"{name}.pdf"), metadata={"CreationDate": None}
            )
        plt.close(figure)
        self._add("figure", name, caption)
        _show({"image/png": picture.getvalue(), "text/plain": caption})

    def claim(
        self,
        item: str,
        claim: str,
        *,
        published: object,
        ours: object,
        rule: str,
        holds: bool | None,
        timed: bool = False,
        kind: str | None = None,
        explanation: str = "",
    ) -> None:
        """Record a claim of the source, with its verdict.

        Parameters
        ----------
        item, claim : str
            Its place in the source, and what it says.
        published, ours : object
            The two results, which are shown as text.
        rule : str
            How they are compared.
        holds : bool or None
            The rule's outcome, or None if it cannot be judged.
        timed : bool, default False
            Whether the verdict rests on measured seconds, so that ``depthlib verify`` passes
            it over.
        kind : {"published result", "theorem check", "operation count", "timing"}, optional
            The report counts these apart. By default "timing" if `timed`, and otherwise
            "published result".
        explanation : str, optional
            Why the claim is not reproduced. It is left out if the claim is.
        """
        if kind is None:
            kind = "timing" if timed else "published result"
        check_choice("kind", kind, KINDS)
        if self._departs and kind == "published result":
            holds, explanation = (
                None,
                "This run has other data or another model than the source.",
            )
        verdict = "not comparable" if holds is None else "reproduced" if holds else "differs"
        why = "" if holds else explanation
        cells = self._source, item, claim, published, ours, rule, verdict, kind, why
        row = dict(zip(CLAIM_COLUMNS, map(str, cells), strict=True))
        self._claims[item, claim] = row | {"timed": timed}

    @property
    def claims(self) -> pd.DataFrame:
        """The claims so far, with their verdicts."""
        return pd.DataFrame(list(self._claims.values()), columns=CLAIM_COLUMNS)

    def finish(self, *findings: str) -> None:
        """Show the claims and the conclusion, and store the record. This ends every notebook.

        Parameters
        ----------
        *findings : str
            The sentences of the conclusion, as plain text. Compute them from the run, since the
            report and the supplement print them. The count of the verdicts is added.
        """
        conclusion = sentences(*findings, self._score()) if findings else ""
        if self._folder is not None:
            record = {
                "source": self._source,
                "items": list(self._items.values()),
                "claims": list(self._claims.values()),
                **self._provenance,
            }
            if conclusion:
                record["conclusion"] = conclusion
            write_versioned(self._path("records", f"{self._name}.json"), record)
        if self._claims:
            _show_table(to_rows(self.claims[SHOWN_COLUMNS], SHOWN_DIGITS), "Claims")
        explained = self.claims.query("explanation != ''")[["claim", "verdict", "explanation"]]
        if len(explained):
            _show_table(to_rows(explained, SHOWN_DIGITS), "Why these are not reproduced")
        if conclusion:
            _show({"text/html": f"<p>{html.escape(conclusion)}</p>", "text/plain": conclusion})

    def _score(self) -> str:
        verdicts = Counter(self.claims.verdict)
        counts = [f"{verdicts[each]} {each}" for each in VERDICTS if verdicts[each]]
        return (
            f"Verdicts: {', '.join(counts).replace('differs', 'differing')}." if counts else ""
        )

    def _add(self, kind: str, name: str, caption: str, **more: object) -> None:
        self._items[kind, name] = {"kind": kind, "name": name, "caption": caption, **more}

    def _path(self, subfolder: str, name: str) -> Path:
        assert self._folder is not None
        (self._folder / subfolder).mkdir(parents=True, exist_ok=True)
        return self._folder / subfolder / name


def _show_table(rows: Rows, caption: str) -> None:
    text = "\n".join([caption, *("\t".join(row) for row in rows)])
    _show({"text/html": html_table(rows, caption), "text/plain": text})


def _show(formats: dict[str, object]) -> None:
    if get_ipython() is not None:
        display(formats, raw=True)  # type: ignore[no-untyped-call]
