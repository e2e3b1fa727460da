"""A report on a table whose rows are curves."""

from __future__ import annotations

from itertools import groupby

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from depthlib._checks.words import listing, sentences
from depthlib._report.analysis import Analysis
from depthlib._report.methods import NOT_COMPUTED
from depthlib._report.ranking import Ranking
from depthlib._report.summary import LEVEL
from depthlib.fitted import _auto
from depthlib.fitted._depth import Depth
from depthlib.functional import GroupTest, find_outliers, group_test
from depthlib.plot._envelope import envelope
from depthlib.plot._functional_boxplot import functional_boxplot
from depthlib.plot._outlier_map import draw_cutoffs

DEPTH = Depth(_auto.for_curves(), allow_nan=True)
MOST_NAMED = 4


class CurveAnalysis(Analysis):
    """The parts that differ for curves."""

    noun = "curve"
    is_of_curves = True
    note_on_gaps = (
        "A curve with gaps is judged on the times that it has. Only the comparison of the "
        "groups "
        "as a whole is limited to whole curves, of which there are {:,}."
    )
    outlier_method = "functional.find_outliers: level, shape and spikes"

    def draw(self) -> None:
        """Draw each group's functional boxplot, and the outlier map."""
        figure, ax = plt.subplots(figsize=(10, 4.5))
        odd = self.found.is_outlier.copy()
        odd[self.marks.further] = True
        rows = np.concatenate(list(self.members.values()))
        sizes = [len(members) for members in self.members.values()]
        functional_boxplot(
            self.data.iloc[rows],
            groups=None if self.groups is None else np.repeat(range(len(sizes)), sizes),
            labels=[self.labels[row] for row in rows],
            is_outlier=odd[rows],
            allow_nan=True,
            ax=ax,
        )
        if legend := ax.get_legend():  # it has only the groups' numbers
            legend.remove()
            self.marks.add_legend(figure, rings=False)
        self.experiment.figure(
            "functional_boxplot",
            figure,
            "The deepest curve, the band that holds the deeper half, and the range of all "
            "that are not odd. The other lines are the curves in the tables of outliers.",
        )
        rate = self.judging.false_alarm_rate
        found = find_outliers(
            self.data, false_alarm_rate=rate, allow_nan=True, random_state=self.seed
        )
        figure, ax = plt.subplots(figsize=(7, 5))
        ax.set(xlabel="magnitude: how far above the others", ylabel="shape: how unlike them")
        draw_cutoffs(ax, found)
        self.marks.add_legend(figure)
        self.marks.draw(ax, np.column_stack([found.magnitude, found.shape]))
        figure.draw_without_rendering()
        self.marks.write_names(ax, np.column_stack([found.magnitude, found.shape]))
        self.experiment.figure(
            "outlier_map",
            figure,
            "Each curve as a point. The dashes are the cutoffs among all the curves. A curve "
            "with a spike or a wiggle can be odd within them, as can one in its own group.",
        )

    def compare_groups(self) -> None:
        """Test when the mean curves differ, and compare the groups as a whole too."""
        if self.groups is None:
            return
        super().compare_groups()
        method = "functional.group_test: a global envelope for the differences of the means"
        with self.methods.attempt("groups over time", method, "up to 999 permutations") as part:
            groups = {name: rows for name, rows in self.members.items() if len(rows) > 1}
            if len(groups) < 2:
                raise ValueError("It needs two groups with at least 2 curves each.")
            curves = (self.data.iloc[rows] for rows in groups.values())
            test = group_test(*curves, allow_nan=True, random_state=self.seed)
            table = _stretches(test, list(groups))
            whole = self.sentences.pop("groups")
            self.sentences["groups"] = _on_means(self.groups.name, test.pvalue, table)
            self.sentences["groups as a whole"] = (
                f"A second test sees spread and shape too. {whole}"
            )
            figure = envelope(test, names=list(groups)).figure.figure
            self.experiment.figure(
                "group_envelopes",
                figure,
                "The differences of the groups' mean curves. If the groups were alike, all "
                "would stay within their envelopes at all times, with a chance of 95%.",
            )
            self.experiment.table(
                "group_times", table, "Where a difference leaves its envelope."
            )
        if part.computation != NOT_COMPUTED:  # A warning of the test qualifies its finding.
            self.sentences["groups"] = sentences(self.sentences["groups"], part.remark)

    def find_centres(self) -> None:
        """Give the pointwise mean and median, and the deepest curve; of each group too."""
        self.experiment.table(
            "medians",
            self._centres_of(self.data).reset_index(names="time"),
            "The centre of all the curves. The deepest one is by the modified band depth.",
        )
        self._list_group_centres("time")

    def _centres_of(self, group: pd.DataFrame) -> pd.DataFrame:
        depths = np.nan_to_num(DEPTH(group)) if len(group) > 1 else np.ones(1)
        # The deepest of the longest curves shows the centre at the most times.
        deepest = group.iloc[np.lexsort((-depths, -group.count(axis=1).to_numpy()))[0]]
        return pd.DataFrame(
            {"mean": group.mean(), "pointwise median": group.median(), "deepest curve": deepest}
        )

    def _chosen_columns(self) -> pd.DataFrame:
        if self.table.data.shape[1] < 2:
            raise ValueError("A curve needs two or more columns. Leave out --curves.")
        return self.table.data

    def _ranking(self, exact: bool | None) -> Ranking:
        return Ranking(DEPTH(self.data), "modified band depth", True, "")


def _stretches(test: GroupTest, names: list[str]) -> pd.DataFrame:
    """List each run of times at which one group's mean is clearly above another's."""
    records, times = [], test.times or []
    for k, pair in enumerate(test.contrasts):
        sides = test.outside[k] * np.where(test.observed[k] > test.upper[k], 1, -1)
        for side, run in groupby(zip(sides, times, strict=True), key=lambda each: each[0]):
            if side:
                span = [time for _, time in run]
                records.append([*(names[code] for code in pair[::side]), span[0], span[-1]])
    return pd.DataFrame(records, columns=["higher group", "lower group", "from", "to"])


def _on_means(column: object, pvalue: float, stretches: pd.DataFrame) -> str:
    if pvalue > LEVEL:
        return (
            f"There is no evidence that the mean curves of {column} differ (p = {pvalue:.2g})."
        )
    parts = [
        f"{column} {higher} is above {column} {lower} "
        + (f"at the time {start}" if start == end else f"at the times {start} to {end}")
        for higher, lower, start, end in stretches.to_numpy()
    ]
    where = f": {listing(parts, MOST_NAMED)}" if parts else ""
    return f"The mean curves of {column} differ (p = {pvalue:.2g}){where}."
