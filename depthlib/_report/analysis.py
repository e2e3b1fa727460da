"""A report on one table, part by part, recorded in an `Experiment`."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import pandas as pd

from depthlib._core.columns import Indices, Mask
from depthlib._core.standardiser import Standardiser
from depthlib._core.words import count_of, listing, sentences
from depthlib._report import pictures, summary
from depthlib._report.components import components_of
from depthlib._report.groups import Comparison, compare_groups, in_order
from depthlib._report.methods import NOT_COMPUTED, Methods, Part
from depthlib._report.outliers import (
    FEWEST_IN_GROUP,
    Findings,
    caution,
    explain_by_group,
    explain_outliers,
)
from depthlib._report.ranking import Ranking, rank_rows
from depthlib._report.rows import MOST_SHOWN, Listing, row_labels
from depthlib.compendium._experiment import Experiment
from depthlib.halfspace._median import halfspace_median
from depthlib.location._tyler import hettmansperger_randles
from depthlib.reader._table import Table

# Up to this many columns are drawn pair by pair. More are drawn by their principal components.
MOST_PAIRED = 4
# With more columns than these, the two medians would take most of the report's time. For the
# groups' Tukey medians, the first limit is shared among the groups.
MOST_FOR_TUKEY = 40
MOST_FOR_TYLER = 100


class Analysis:
    """The parts of a report. Each records its method, or why the data does not allow it.

    `find_outliers` must come first, since the other parts mark or leave out what it finds.
    """

    noun = "row"
    is_of_curves = False
    outlier_method = (
        "find_outliers: the distance from the clean rows, with 1% false alarms if normal"
    )

    def __init__(self, table: Table, experiment: Experiment, seed: int) -> None:
        self.table, self.experiment, self.seed = table, experiment, seed
        self.groups, self.notes = table.groups, list(table.notes)
        self.data = self._chosen_columns()
        self.labels = row_labels(table)
        self.members = _members_of(table)
        self.sentences: dict[str, str] = {}
        self.methods = Methods()
        self._listing = Listing(table, self.data)

    def find_outliers(self) -> None:
        """Judge the rows in the whole table, and within their groups."""
        with self.methods.attempt("outliers", self.outlier_method, "seeded search") as part:
            self.found = explain_outliers(self.data, self.seed, self.is_of_curves)
        if part.computation == NOT_COMPUTED:
            raise ValueError(part.remark)
        order = self._list_outliers("outliers", self.found, "in the whole table")
        self.sentences["outliers"] = self._on_outliers(order)
        is_odd_in_group = self._find_outliers_in_groups()
        self.marks = pictures.Marks(self.labels, self.members, order, is_odd_in_group)
        score, cutoff = self.found.score, self.found.cutoff
        self.experiment.figure(
            "scores",
            pictures.score_plot(self.table.lines, score, cutoff, self.marks),
            f"Each {self.noun}'s outlier score in the whole table. The dashes mark the cutoff.",
        )

    def rank(self, exact: bool | None) -> None:
        """Rank the rows, the most typical first."""
        ranking = self._ranking(exact)
        computation = "exact" if ranking.exact else "approximate"
        self.methods.record("ranking", Part(ranking.name, computation, ranking.remark))
        order = np.lexsort((self.found.score.round(9), -ranking.depths.round(12)))
        self.sentences["typical"] = summary.on_typical(self.labels, order, self.noun)
        rows = self._listing.with_results(
            depth=ranking.depths,
            outlier_score=self.found.score,
            outlier=np.where(self.found.is_outlier, "yes", "no"),
        )
        rows = rows.iloc[order].copy()
        rows.insert(0, self._listing.free_name("rank"), np.arange(1, len(rows) + 1))
        self.experiment.table("ranking", rows, "All rows, the deepest first.", show=False)

        caption = (
            f"The {self.noun}s are ranked by their {ranking.name}, and among equals by the "
            f"outlier score. {ranking.remark}"
        )
        if len(rows) > 2 * MOST_SHOWN:
            rows = pd.concat([rows[:MOST_SHOWN], rows[-MOST_SHOWN:]])
            caption = f"The {MOST_SHOWN} most and least typical. {caption}"
        self.experiment.table("ranking_ends", self._listing.narrowed(rows), caption)

    def find_centres(self) -> None:
        """Give the centres of the whole table, and of each group."""
        centres = _plain_centres(self.data)
        with self.methods.attempt("Tukey median", "centroid of the deepest region") as part:
            self._check_width(MOST_FOR_TUKEY)
            median = halfspace_median(self.data, random_state=self.seed)
            centres["Tukey median"] = median.location
            if median.exact:
                part.remark = f"Its depth is {median.depth:.4g}."
            else:
                part.method, part.computation = "search for a deep point", "approximate"
                part.remark = f"Its depth is at most {median.depth:.4g}."
        name = "Hettmansperger-Randles median"
        with self.methods.attempt(name, "spatial median in Tyler's metric", "iterated"):
            self._check_width(MOST_FOR_TYLER)
            centres[name] = hettmansperger_randles(self.data).location
        self.experiment.table(
            "medians",
            centres.reset_index(names="column"),
            "The centre of the whole table. Unlike the mean, the medians withstand outliers.",
        )
        self._list_group_centres("column")

    def draw(self) -> None:
        """Draw each pair of a few columns, or else of three components."""
        with self.methods.attempt("bagplots", "Tukey regions of each pair of columns") as part:
            planes, subject = self.data, "Each pair of columns."
            if planes.shape[1] > MOST_PAIRED:
                part.method = "Tukey regions of the clean rows' principal components"
                planes, subject = self._components()
            if planes.shape[1] == 1:
                raise ValueError("A bagplot needs two dimensions.")
            figure, is_sampled = pictures.bag_plots(planes, self.marks, self.seed)
            if is_sampled:
                part.computation, part.remark = "approximate", "A bag comes from a sample."
            caption = f"{subject} The marked rows are those of the tables of outliers."
            if any(ax.patches for ax in figure.axes):
                caption = sentences(caption, self._on_bags(is_sampled))
            self.experiment.figure("bagplots", figure, caption)

    def compare_groups(self) -> None:
        """Test whether the groups differ, and draw the pairs of the largest."""
        if self.groups is None:
            return
        finding = "The groups could not be compared; the methods below say why."
        method = "permutation test by the spatial depth"
        with self.methods.attempt("groups", method, "999 permutations") as part:
            comparison = compare_groups(self.data, self.groups, self.seed)
            finding = summary.on_groups(self.groups.name, comparison)
            part.method += f"; DD-alpha classifier by the {comparison.classifier.depth_} depth"
            part.remark = comparison.remark
            self._show_pairs(comparison)
        self.sentences["groups"] = finding

    def summarise(self) -> None:
        """Record the opening sentences, how the file was read, and the methods."""
        table = self.experiment.table
        table("summary", pd.DataFrame({"finding": list(self.sentences.values())}), "In short.")
        notes = [f"There are {count_of(len(self.data), self.noun)}.", *self.notes]
        table("summary_of_data", pd.DataFrame({"note": notes}), "How the file was read.")
        table("summary_of_methods", self.methods.table(), "How each part was computed.")

    def _chosen_columns(self) -> pd.DataFrame:
        """Return the measurements without the constant ones, unless all are constant."""
        data = self.table.data
        is_constant = Standardiser(data.to_numpy()).constant_columns()
        if is_constant.all() or not is_constant.any():
            return data
        names = listing(list(data.columns[is_constant]), 10)
        self.notes.append(f"Left out, as constant: {names}.")
        return data.loc[:, ~is_constant]

    def _on_outliers(self, order: Indices) -> str:
        """Say which rows are odd, and what to make of it if they are many."""
        largest = self.found.score.max() / self.found.cutoff
        finding = summary.on_outliers(self.labels, order, largest, self.noun)
        advice = ""
        if self.groups is not None:
            advice = summary.on_odd_group(self.groups, self.found.is_outlier)
        return sentences(finding, advice or caution(self.data, self.found))

    def _find_outliers_in_groups(self) -> Mask:
        """Record the rows that are odd within their own groups, and mark them."""
        none_is_odd = np.zeros(len(self.data), bool)
        if self.groups is None:
            return none_is_odd
        method = f"the same in each group of at least {FEWEST_IN_GROUP} rows"
        with self.methods.attempt("outliers by group", method, "seeded search"):
            within = explain_by_group(self.data, self.groups, self.seed, self.is_of_curves)
            is_unjudged = np.isnan(within.score)
            if is_unjudged.all():
                raise ValueError("No group has so many.")
            rows = self._list_outliers("outliers_by_group", within, "within their own groups")
            too_small = sorted(set(self.groups[is_unjudged]))
            finding = summary.on_group_outliers(self.labels, rows, too_small)
            self.sentences["outliers by group"] = finding
            return within.is_outlier
        return none_is_odd  # The attempt was refused, and the table of methods says why.

    def _list_outliers(self, name: str, found: Findings, where: str) -> Indices:
        """Record the outliers, and return their rows, the farthest first."""
        order = np.flatnonzero(found.is_outlier)
        order = order[np.argsort(-found.score[order], kind="stable")]
        rows = self._listing.with_results(outlier_score=found.score, reason=found.reasons)
        rows = rows.iloc[order]
        self.experiment.table(name, rows, f"All outliers {where}.", show=False)

        count = count_of(len(order), "outlier")
        caption = f"{count} {where}, with a score above {found.cutoff:.3g}."
        if len(order) > MOST_SHOWN:
            caption += f" These are the {MOST_SHOWN} farthest."
        if len(order) > 0 and not self.is_of_curves:
            caption += " The usual range holds 95% of the other rows."
        shown = self._listing.without_measurements(rows.iloc[:MOST_SHOWN])
        shown = shown.round({self._listing.free_name("outlier_score"): 2})
        self.experiment.table(f"{name}_farthest", shown, caption)
        return order

    def _ranking(self, exact: bool | None) -> Ranking:
        return rank_rows(self.data.to_numpy(), self.found.score, exact, self.seed)

    def _components(self) -> tuple[pd.DataFrame, str]:
        """Record the loadings. Return the scores, and a caption that says what they show."""
        scores, loadings, shares = components_of(self.data, ~self.found.is_outlier, 3)
        self.experiment.table(
            "loadings",
            loadings.round(3).reset_index(names="column"),
            "The weight of each standardised column in the components, which show "
            f"{listing([f'{share:.0%}' for share in shares], 3)} of the variation.",
        )
        return scores, (
            f"The first principal components, which show {shares.sum():.0%} of the variation. "
            "An outlier can look ordinary in them."
        )

    def _on_bags(self, is_sampled: bool) -> str:
        share = "about" if is_sampled else "at least"
        whose = "the" if self.groups is None else "its group's"
        return (
            f"A star is a median, and its shaded bag holds {share} half of {whose} rows that "
            "are not odd; in a small sample or among ties it holds more."
        )

    def _show_pairs(self, comparison: Comparison) -> None:
        self.experiment.figure(
            "dd_plots",
            pictures.dd_plots(comparison),
            f"How deep each {self.noun} lies in two groups, judged without itself. Groups that "
            "are alike mix along the diagonal. The curve is the classifier's border.",
        )
        self.experiment.table(
            "dd_pairs",
            comparison.pairs.round(3),
            "A small p-value is evidence of a difference; each is for its own pair. The error "
            "is the share of unseen rows that go to the wrong group, in fivefold "
            "cross-validation. Guessing always picks the larger group.",
        )

    def _check_width(self, most: int) -> None:
        if self.data.shape[1] > most:
            raise ValueError(f"The report computes it for up to {most} columns.")

    def _list_group_centres(self, heading: str) -> None:
        if self.groups is None:
            return
        centres = {
            name: self._centres_of(self.data.iloc[rows]) for name, rows in self.members.items()
        }
        by_group = pd.concat(centres).reset_index(names=["group", heading])
        self.experiment.table("medians_by_group", by_group, "The centre of each group.")

    def _centres_of(self, group: pd.DataFrame) -> pd.DataFrame:
        centres = _plain_centres(group)
        if group.shape[1] <= max(MOST_FOR_TUKEY / len(self.members), 3):
            # A region that is too fine for double precision leaves a gap in the table.
            with suppress(ValueError):
                median = halfspace_median(group, random_state=self.seed)
                centres["Tukey median"] = median.location
        return centres


def _members_of(table: Table) -> dict[str, Indices]:
    """Return the rows of each group. Without groups there is one, whose name is empty."""
    if table.groups is None:
        return {"": np.arange(len(table.data))}
    return {name: np.flatnonzero(table.groups == name) for name in in_order(table.groups)}


def _plain_centres(data: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({"mean": data.mean(), "componentwise median": data.median()})
