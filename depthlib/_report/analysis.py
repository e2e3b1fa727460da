"""A report on one table, part by part, recorded in an `Experiment`."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pandas as pd

from depthlib._core.columns import Indices
from depthlib._core.standardiser import Standardiser
from depthlib._report import pictures, summary
from depthlib._report.components import components_of
from depthlib._report.groups import compare_groups, in_order
from depthlib._report.outliers import (
    FEWEST_IN_GROUP,
    Findings,
    caution,
    explain_by_group,
    explain_outliers,
)
from depthlib._report.ranking import Ranking, rank_rows
from depthlib._report.words import count_of, listing
from depthlib.compendium._experiment import Experiment
from depthlib.halfspace._median import halfspace_median
from depthlib.location._tyler import hettmansperger_randles
from depthlib.reader._table import Table

MOST_SHOWN = 500  # rows at each end of a table on the page; its file has them all
MOST_SHOWN_COLUMNS = 10
MOST_PAIRED = 4  # columns that are drawn as they are
MOST_FOR_TUKEY = 40  # columns, over the number of groups; beyond, the search takes too long
MOST_FOR_TYLER = 100


class Analysis:
    """The parts of a report. Each records its method, or why the data does not allow it."""

    noun = "row"

    def __init__(self, table: Table, experiment: Experiment, seed: int) -> None:
        self.table, self.groups, self.experiment, self.seed = (
            table,
            table.groups,
            experiment,
            seed,
        )
        self.data, self.notes = table.data, list(table.notes)
        self.sentences: dict[str, str] = {}
        self.methods: dict[str, dict[str, str]] = {}
        self._choose_columns()
        labels = [str(label) for label in self.data.index]
        repeats = Counter(labels)
        self.labels = [
            f"line {line}"
            if _is_numbered(table)
            else label
            if repeats[label] == 1 and label.strip()
            else f"{label} (line {line})".strip()
            for label, line in zip(labels, table.lines, strict=True)
        ]
        self.members = {"": np.arange(len(labels))}
        if (groups := self.groups) is not None:
            self.members = {name: np.flatnonzero(groups == name) for name in in_order(groups)}

    def find_outliers(self) -> None:
        """Judge the rows in the whole table, and within their groups. This part comes first."""
        with self._part("outliers", self._outlier_method(), "seeded search") as record:
            self.found = explain_outliers(self.data, self.seed, self.noun == "curve")
        if not hasattr(self, "found"):
            raise ValueError(record["remark"])
        found, in_group = self.found, np.zeros(len(self.data), bool)
        order = self._list_outliers("outliers", found, "in the whole table")
        largest = found.score.max() / found.cutoff
        words = [summary.on_outliers(self.labels, order, largest, self.noun)]
        words.append(
            "" if self.groups is None else summary.on_odd_group(self.groups, found.is_outlier)
        )
        words.append("" if words[-1] else caution(self.data, found))
        self.sentences["outliers"] = " ".join(filter(None, words))
        if self.groups is not None:
            method = f"the same in each group of at least {FEWEST_IN_GROUP} rows"
            with self._part("outliers by group", method, "seeded search"):
                within = explain_by_group(
                    self.data, self.groups, self.seed, self.noun == "curve"
                )
                if np.isnan(within.score).all():
                    raise ValueError("No group has so many.")
                rows = self._list_outliers(
                    "outliers_by_group", within, "within their own groups"
                )
                self.sentences["outliers by group"] = summary.on_group_outliers(
                    self.labels, rows, sorted(set(self.groups[np.isnan(within.score)]))
                )
                in_group = within.is_outlier
        self.marks = pictures.Marks(self.labels, self.members, order, in_group)
        self.experiment.figure(
            "scores",
            pictures.score_plot(self.table.lines, found.score, found.cutoff, self.marks),
            f"Each {self.noun}'s outlier score in the whole table. The dashes mark the cutoff.",
        )

    def rank(self, exact: bool | None) -> None:
        """Rank the rows, the most typical first."""
        ranking = self._ranking(exact)
        self.methods["ranking"] = {
            "method": ranking.name,
            "computation": "exact" if ranking.exact else "approximate",
            "remark": ranking.remark,
        }
        order = np.lexsort((self.found.score.round(9), -ranking.depths.round(12)))
        self.sentences["typical"] = summary.on_typical(self.labels, order, self.noun)
        flags = np.where(self.found.is_outlier, "yes", "no")
        rows = self._rows(depth=ranking.depths, outlier_score=self.found.score, outlier=flags)
        rows = rows.iloc[order].copy()
        rows.insert(0, self._free_name("rank"), np.arange(1, len(rows) + 1))
        self.experiment.table("ranking", rows, "All rows, the deepest first.", show=False)
        is_cut = len(rows) > 2 * MOST_SHOWN
        self.experiment.table(
            "ranking_ends",
            self._narrowed(
                pd.concat([rows[:MOST_SHOWN], rows[-MOST_SHOWN:]]) if is_cut else rows
            ),
            f"The {MOST_SHOWN} most and least typical. "
            * is_cut
            + f"The {self.noun}s are ranked by their {ranking.name}, and among equals by the "
            f"outlier score. {ranking.remark}",
        )

    def find_centres(self) -> None:
        """Give the centres of the whole table, and of each group."""
        centres = {"mean": self.data.mean(), "componentwise median": self.data.median()}
        with self._part("Tukey median", "centroid of the deepest region") as record:
            self._check_width(MOST_FOR_TUKEY)
            median = halfspace_median(self.data, random_state=self.seed)
            centres["Tukey median"] = pd.Series(median.location, self.data.columns)
            record["remark"] = (
                f"Its depth is {'at most ' * (not median.exact)}{median.depth:.4g}."
            )
            if not median.exact:
                record |= {"method": "search for a deep point", "computation": "approximate"}
        name = "Hettmansperger-Randles median"
        with self._part(name, "spatial median in Tyler's metric", "iterated"):
            self._check_width(MOST_FOR_TYLER)
            centres[name] = pd.Series(
                hettmansperger_randles(self.data).location, self.data.columns
            )
        self.experiment.table(
            "medians",
            pd.DataFrame(centres).reset_index(names="column"),
            "The centre of the whole table. Unlike the mean, the medians withstand outliers.",
        )
        self._list_group_centres("column")

    def draw(self) -> None:
        """Draw each pair of a few columns, or else of three components."""
        planes, what = self.data, "Each pair of columns."
        with self._part("bagplots", "Tukey regions of each pair of columns") as record:
            if planes.shape[1] > MOST_PAIRED:
                record["method"] = "Tukey regions of the clean rows' principal components"
                planes, loadings, shares = components_of(planes, ~self.found.is_outlier, 3)
                what = (
                    f"The first principal components, which show {shares.sum():.0%} of the "
                    "variation. An outlier can look ordinary in them."
                )
                self.experiment.table(
                    "loadings",
                    loadings.round(3).reset_index(names="column"),
                    "The weight of each standardised column in the components, which show "
                    f"{listing([f'{share:.0%}' for share in shares], 3)} of the variation.",
                )
            if planes.shape[1] == 1:
                raise ValueError("A bagplot needs two dimensions.")
            figure, is_sampled = pictures.bag_plots(planes, self.marks, self.seed)
            if is_sampled:
                record |= {"computation": "approximate", "remark": "A bag comes from a sample."}
            share = "about" if is_sampled else "at least"
            whose = "the" if self.groups is None else "its group's"
            bags = any(ax.patches for ax in figure.axes) * (
                f" A star is a median, and its shaded bag holds {share} half of {whose} rows "
                "that are not odd; in a small sample or among ties it holds more."
            )
            caption = f"{what} The marked rows are those of the tables of outliers.{bags}"
            self.experiment.figure("bagplots", figure, caption)

    def compare_groups(self) -> None:
        """Test whether the groups differ, and draw the pairs of the largest."""
        if self.groups is None:
            return
        self.sentences["groups"] = (
            "The groups could not be compared; the methods below say why."
        )
        with self._part(
            "groups", "permutation test by the spatial depth", "999 permutations"
        ) as record:
            comparison = compare_groups(self.data, self.groups, self.seed)
            self.sentences["groups"] = summary.on_groups(self.groups.name, comparison)
            record["method"] += (
                f"; DD-alpha classifier by the {comparison.classifier.depth_} depth"
            )
            record["remark"] = comparison.remark
            self.experiment.figure(
                "dd_plots",
                pictures.dd_plots(comparison),
                f"How deep each {self.noun} lies in two groups, judged without itself. Groups "
                "that are alike mix along the diagonal. The curve is the classifier's border.",
            )
            self.experiment.table(
                "dd_pairs",
                comparison.pairs.round(3),
                "A small p-value is evidence of a difference; each is for its own pair. The "
                "error is the share of unseen rows that go to the wrong group, in fivefold "
                "cross-validation. Guessing always picks the larger group.",
            )

    def summarise(self) -> None:
        """Record the opening sentences, how the file was read, and the methods."""
        table = self.experiment.table
        table("summary", pd.DataFrame({"finding": list(self.sentences.values())}), "In short.")
        notes = [f"There are {count_of(len(self.data), self.noun)}.", *self.notes]
        table("summary_of_data", pd.DataFrame({"note": notes}), "How the file was read.")
        methods = pd.DataFrame(self.methods).T.reset_index(names="part")
        table("summary_of_methods", methods, "How each part was computed.")

    def _choose_columns(self) -> None:
        constant = Standardiser(self.data.to_numpy()).constant_columns()
        if constant.any() and not constant.all():
            self.notes.append(
                f"Left out, as constant: {listing(list(self.data.columns[constant]), 10)}."
            )
            self.data = self.data.loc[:, ~constant]

    def _outlier_method(self) -> str:
        return "find_outliers: the distance from the clean rows, with 1% false alarms if normal"

    def _ranking(self, exact: bool | None) -> Ranking:
        return rank_rows(self.data.to_numpy(), self.found.score, exact, self.seed)

    @contextmanager
    def _part(
        self, name: str, method: str, computation: str = "exact"
    ) -> Iterator[dict[str, str]]:
        """Record a part's method, and its warnings or its refusal. The other parts go on."""
        record = {"method": method, "computation": computation, "remark": ""}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            try:
                yield record
            except ValueError as error:
                record |= {"computation": "not computed", "remark": str(error)}
        remarks = dict.fromkeys(str(w.message) for w in caught if w.category is RuntimeWarning)
        self.methods[name] = record | {"remark": " ".join([record["remark"], *remarks]).strip()}

    def _rows(self, **results: Any) -> pd.DataFrame:
        """Return each row's name, line and group, these results, and its measurements."""
        about = [
            pd.Series(self.data.index),
            pd.Series(self.table.lines, name=self._free_name("line")),
        ]
        pieces = [
            *about,
            self.groups,
            pd.DataFrame(results).rename(columns=self._free_name),
            self.data,
        ]
        return pd.concat([p.reset_index(drop=True) for p in pieces if p is not None], axis=1)

    def _free_name(self, name: str) -> str:
        """Return a name for one of our columns that none of the user's has."""
        taken = {*self.data.columns, self.data.index.name, getattr(self.groups, "name", None)}
        while name in taken:
            name = f"depthlib_{name}"
        return name

    def _narrowed(self, rows: pd.DataFrame) -> pd.DataFrame:
        d = self.data.shape[1]
        return rows if d <= MOST_SHOWN_COLUMNS else rows.iloc[:, :-d]

    def _list_outliers(self, name: str, found: Findings, where: str) -> Indices:
        """Record the outliers, and return their rows, the farthest first."""
        order = np.flatnonzero(found.is_outlier)
        order = order[np.argsort(-found.score[order], kind="stable")]
        rows = self._rows(outlier_score=found.score, reason=found.reasons).iloc[order]
        self.experiment.table(name, rows, f"All outliers {where}.", show=False)
        self.experiment.table(
            f"{name}_farthest",
            rows.iloc[:MOST_SHOWN, : -self.data.shape[1]].round(
                {self._free_name("outlier_score"): 2}
            ),
            f"{count_of(len(order), 'outlier')} {where}, with a score above {found.cutoff:.3g}."
            + f" These are the {MOST_SHOWN} farthest." * (len(order) > MOST_SHOWN)
            + " The usual range holds 95% of the other rows."
            * (self.noun == "row" and len(order) > 0),
        )
        return order

    def _check_width(self, most: int) -> None:
        if self.data.shape[1] > most:
            raise ValueError(f"The report computes it for up to {most} columns.")

    def _list_group_centres(self, heading: str) -> None:
        if self.groups is not None:
            tables = {
                name: self._centres_of(self.data.iloc[rows])
                for name, rows in self.members.items()
            }
            by_group = pd.concat(tables).reset_index(names=["group", heading])
            self.experiment.table("medians_by_group", by_group, "The centre of each group.")

    def _centres_of(self, group: pd.DataFrame) -> pd.DataFrame:
        centres = pd.DataFrame({"mean": group.mean(), "componentwise median": group.median()})
        if group.shape[1] <= max(MOST_FOR_TUKEY / len(self.members), 3):
            with suppress(ValueError):  # too fine for double precision; the gap shows it
                centres["Tukey median"] = halfspace_median(
                    group, random_state=self.seed
                ).location
        return centres


def _is_numbered(table: Table) -> bool:
    """Say whether the rows have no names but their numbers."""
    return bool(pd.api.types.is_integer_dtype(table.data.index))
