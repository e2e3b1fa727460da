"""A report on one table, part by part, recorded in an `Experiment`."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from depthlib._checks.arrays import Indices
from depthlib._checks.errors import TooCostlyError
from depthlib._checks.words import count_of, listing, sentences
from depthlib._core.standardiser import Standardiser
from depthlib._report import pictures, summary
from depthlib._report.cautions import caution
from depthlib._report.clusters import on_clusters
from depthlib._report.components import components_of
from depthlib._report.groups import Comparison, compare_groups, in_order
from depthlib._report.logs import logged_columns, on_logarithms, with_logarithms
from depthlib._report.methods import NOT_COMPUTED, Methods, Part
from depthlib._report.outliers import (
    FEWEST_IN_GROUP,
    Findings,
    Judging,
    explain_by_group,
    explain_outliers,
    on_small_groups,
)
from depthlib._report.ranking import Ranking, by_score, rank_rows
from depthlib._report.rows import MOST_SHOWN, Listing, row_labels
from depthlib.compendium._experiment import Experiment
from depthlib.depths.halfspace._median import halfspace_median
from depthlib.location._tyler import hettmansperger_randles
from depthlib.outliers._gaps import with_spread_fill
from depthlib.plot._bagplot_matrix import draw_pairs
from depthlib.plot._cell_map import FlaggedCells, draw_cells
from depthlib.plot._marks import Marks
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
    note_on_gaps = (
        "A row with gaps is judged on the columns that it has. The depths, the multivariate "
        "medians and the comparison of groups use only whole rows, of which there are {:,}."
    )
    outlier_method = "find_outliers: the distance from the clean rows of the nearest cluster"

    def __init__(
        self,
        table: Table,
        experiment: Experiment,
        seed: int,
        *,
        centers: int | str | None = None,
        log: Sequence[str | int] | None = None,
        false_alarm_rate: float = 0.01,
    ) -> None:
        self.table, self.experiment, self.seed = table, experiment, seed
        logged = logged_columns(table, log)
        self.judging = Judging(centers, false_alarm_rate, logged, self.is_of_curves, seed)
        self.groups, self.notes = (
            table.groups,
            [*table.notes, *on_logarithms(table.data, logged)],
        )
        # The tables list the values as they are. All else is computed from any logarithms.
        self._values = self._chosen_columns()
        self.data = with_logarithms(self._values, logged)
        if not self.is_of_curves:
            self.data = self.data.rename(columns={name: f"log({name})" for name in logged})
        self.labels = row_labels(table)
        self.members = _members_of(table)
        self.sentences: dict[str, str] = {}
        self.methods = Methods()
        self._listing = Listing(table, self._values)
        self._is_whole = self.data.notna().all(axis=1).to_numpy()

    def find_outliers(self) -> None:
        """Judge the rows in the whole table, and within their groups, which then count."""
        rate = self.judging.false_alarm_rate
        method = f"{self.outlier_method}, with {100 * rate:.3g}% false alarms if normal"
        with self.methods.attempt("outliers", method, "search") as part:
            whole = explain_outliers(self._values, self.judging)
        if part.computation == NOT_COMPUTED:
            raise ValueError(part.remark)
        within = self._judge_groups(whole.cutoff)
        self.found = found = within or whole
        if within is not None:
            self._list_outliers("outliers_by_group", within, "within their own groups")
        self._list_outliers("outliers", whole, "in the whole table")
        order = _farthest_first(found)
        further = np.array(
            [row for row in _farthest_first(whole) if not found.is_outlier[row]], np.intp
        )
        finding = summary.on_outliers(self.labels, order, found, self.noun, rate)
        groups = None if within is None else self.groups
        if groups is not None:
            finding = sentences(summary.within_groups(finding), on_small_groups(groups, found))
        self.sentences["outliers"] = sentences(
            finding,
            caution(self._values, found, self.judging),
            summary.on_whole_table(self.labels, further),
        )
        if clusters := on_clusters(self._values, found, groups):
            self.sentences["clusters"] = clusters
        self.marks = Marks(self.labels, self._coloured_rows(), order, further)
        where = "in the whole table" if within is None else "within its own group"
        self.experiment.figure(
            "scores",
            pictures.score_plot(self.table.lines, found.score, found.cutoff, self.marks),
            f"Each {self.noun}'s outlier score {where}. The dashes mark the cutoff.",
        )
        if len(order) > 0 and found.cells.is_odd.shape[1] > 1:
            self._show_cells(order)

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
            **self._cluster_column(self.found),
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
            median = halfspace_median(self._whole_rows(), random_state=self.seed)
            centres["Tukey median"] = median.location
            if median.exact:
                part.remark = f"Its depth is {median.depth:.4g}."
            else:
                part.method, part.computation = "search for a deep point", "approximate"
                part.remark = f"Its depth is at most {median.depth:.4g}."
        name = "Hettmansperger-Randles median"
        with self.methods.attempt(name, "spatial median in Tyler's metric", "iterated"):
            self._check_width(MOST_FOR_TYLER)
            centres[name] = hettmansperger_randles(self._whole_rows()).location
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
            figure, is_sampled = draw_pairs(
                planes, self.marks, np.random.default_rng(self.seed)
            )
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
        with self.methods.attempt("groups", method, "up to 999 permutations") as part:
            comparison = compare_groups(
                self._whole_rows(), self.groups[self._is_whole], self.seed
            )
            finding = summary.on_groups(self.groups.name, comparison)
            part.method += f"; DD-alpha classifier by the {comparison.classifier.depth_} depth"
            if left_out := sorted(set(self.groups) - set(comparison.compared)):
                finding += f" With too few whole rows to compare: {listing(left_out, 8)}."
            part.remark = comparison.remark
            self._show_pairs(comparison)
        self.sentences["groups"] = finding

    def summarise(self) -> None:
        """Record the opening sentences, how the file was read, and the methods."""
        table = self.experiment.table
        table("summary", pd.DataFrame({"finding": list(self.sentences.values())}), "In short.")
        notes = [f"There are {count_of(len(self.data), self.noun)}.", *self.notes]
        if not self._is_whole.all():
            notes.append(self.note_on_gaps.format(self._is_whole.sum()))
        table("summary_of_data", pd.DataFrame({"note": notes}), "How the file was read.")
        table("summary_of_methods", self.methods.table(), "How each part was computed.")

    def _chosen_columns(self) -> pd.DataFrame:
        """Return the measurements without the constant ones, unless all are constant."""
        data = self.table.data
        is_constant = Standardiser(with_spread_fill(data.to_numpy())).constant_columns()
        if is_constant.all() or not is_constant.any():
            return data
        names = listing(list(data.columns[is_constant]), 10)
        self.notes.append(f"Left out, as constant: {names}.")
        return data.loc[:, ~is_constant]

    def _whole_rows(self) -> pd.DataFrame:
        if self._is_whole.sum() < FEWEST_IN_GROUP and not self._is_whole.all():
            raise ValueError("Too few rows are free of gaps.")
        return self.data[self._is_whole]

    def _judge_groups(self, cutoff: float) -> Findings | None:
        """Judge the rows within their groups, on the scale of the whole table's scores."""
        if self.groups is not None:
            method = f"the same in each group of at least {FEWEST_IN_GROUP} rows"
            with self.methods.attempt("outliers by group", method, "search"):
                return explain_by_group(self._values, self.groups, self.judging).with_cutoff(
                    cutoff
                )
        return None

    def _coloured_rows(self) -> dict[str, Indices]:
        """Return the rows of each group or, without groups, of each cluster."""
        cluster = self.found.cluster
        if self.groups is not None or cluster.max() == 0:
            return self.members
        return {f"cluster {c}": np.flatnonzero(cluster == c) for c in range(cluster.max() + 1)}

    def _cluster_column(self, found: Findings) -> dict[str, Any]:
        if not self.judging.lists_clusters(found):
            return {}
        return {"cluster": pd.Series(found.cluster, dtype="Int64").mask(found.cluster < 0)}

    def _list_outliers(self, name: str, found: Findings, where: str) -> None:
        order = _farthest_first(found)
        rows = self._listing.with_results(
            outlier_score=found.score, reason=found.reasons, **self._cluster_column(found)
        )
        rows = rows.iloc[order]
        self.experiment.table(name, rows, f"All outliers {where}.", show=False)

        count = count_of(len(order), "outlier")
        caption = f"{count} {where}, with a score above {found.cutoff:.3g}."
        if len(order) > MOST_SHOWN:
            caption += f" These are the {MOST_SHOWN} farthest."
        if len(order) > 0 and not self.is_of_curves:
            caption += (
                " The usual range holds 95% of the rows of its cluster, without the strays."
            )
        shown = self._listing.without_measurements(rows.iloc[:MOST_SHOWN])
        shown = shown.round({self._listing.free_name("outlier_score"): 2})
        self.experiment.table(f"{name}_farthest", shown, caption)

    def _ranking(self, exact: bool | None) -> Ranking:
        score = self.found.score
        if self._is_whole.mean() < 0.5:
            return by_score(score, "Most rows have gaps.")
        ranking = rank_rows(
            self.data[self._is_whole].to_numpy(), score[self._is_whole], exact, self.seed
        )
        depths = np.full(len(score), np.nan)
        depths[self._is_whole] = ranking.depths
        if self._is_whole.all():
            return ranking
        remark = sentences(ranking.remark, "Rows with gaps have no depth, and come last.")
        return ranking._replace(depths=depths, remark=remark)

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
        whose = "its group's"
        if self.groups is None:
            whose = "the" if len(self.marks.members) == 1 else "its cluster's"
        return (
            f"A star is a median, and its shaded bag holds {share} half of {whose} rows that "
            "are not odd; in a small sample or among ties it holds more."
        )

    def _show_cells(self, order: Indices) -> None:
        places = np.searchsorted(np.flatnonzero(self.found.is_outlier), order)
        is_odd, expected = self.found.cells.is_odd[places], self.found.cells.expected[places]
        names, values = [self.labels[row] for row in order], self._values.to_numpy()[order]
        ax = draw_cells(FlaggedCells(names, values, is_odd, expected), list(self._values), None)
        self.experiment.figure(
            "cell_map",
            ax.figure.figure,
            "The odd rows, the farthest first. The coloured cells explain their flags. Where "
            "two cells only contradict each other, either may be the wrong one.",
        )

    def _show_pairs(self, comparison: Comparison) -> None:
        self.experiment.figure(
            "dd_plots",
            pictures.dd_plots(comparison, self.marks),
            f"How deep each {self.noun} lies in two groups, judged without itself. Groups that "
            "are alike mix along the diagonal, or off it if one has few rows for its columns. "
            "The curve is the classifier's border.",
        )
        self.experiment.table(
            "dd_pairs",
            comparison.pairs.round(3),
            "A small p-value is evidence of a difference. They are adjusted for the number of "
            "pairs, by Holm's method. The error is the share of unseen rows that go to the "
            "wrong group, in fivefold cross-validation. Guessing always picks the larger "
            "group. The last two columns are 0.5 for equal groups: the share of a group's "
            "rows that its DD-plot shows deeper in their own, without those at its origin, and "
            "the chance that a row of the other group lies further from its median.",
        )

    def _check_width(self, most: int) -> None:
        if self.data.shape[1] > most:
            raise TooCostlyError(f"The report computes it for up to {most} columns.")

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
                median = halfspace_median(group.dropna(), random_state=self.seed)
                centres["Tukey median"] = median.location
        return centres


def _farthest_first(found: Findings) -> Indices:
    outliers = np.flatnonzero(found.is_outlier)
    return outliers[np.argsort(-found.score[outliers], kind="stable")]


def _members_of(table: Table) -> dict[str, Indices]:
    """Return the rows of each group. Without groups there is one, whose name is empty.

    A group's place gives its colour in every picture.
    """
    if table.groups is None:
        return {"": np.arange(len(table.data))}
    return {name: np.flatnonzero(table.groups == name) for name in in_order(table.groups)}


def _plain_centres(data: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({"mean": data.mean(), "componentwise median": data.median()})
