"""A report on a table whose rows are curves."""

from __future__ import annotations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from depthlib._report.analysis import Analysis
from depthlib._report.ranking import Ranking
from depthlib.fitted import _auto
from depthlib.fitted._depth import Depth
from depthlib.functional import find_outliers
from depthlib.plot._functional_boxplot import functional_boxplot
from depthlib.plot._outlier_map import FAR

DEPTH = Depth(_auto.for_curves())


class CurveAnalysis(Analysis):
    """The parts that differ for curves."""

    noun = "curve"
    is_of_curves = True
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
        found = find_outliers(self.data, random_state=self.seed)
        figure, ax = plt.subplots(figsize=(7, 5))
        ax.set(xlabel="magnitude: how far above the others", ylabel="shape: how unlike them")
        for values, set_scale in (found.magnitude, ax.set_xscale), (found.shape, ax.set_yscale):
            if np.abs(values).max() > FAR:
                set_scale("symlog", linthresh=1)
        self.marks.add_legend(figure)
        self.marks.draw(ax, np.column_stack([found.magnitude, found.shape]))
        self.marks.write_names(ax, np.column_stack([found.magnitude, found.shape]))
        self.experiment.figure(
            "outlier_map",
            figure,
            "Each curve as a point. One with a short spike can be odd amid the others.",
        )

    def find_centres(self) -> None:
        """Give the pointwise mean and median, and the deepest curve; of each group too."""
        self.experiment.table(
            "medians",
            self._centres_of(self.data).reset_index(names="time"),
            "The centre of all the curves. The deepest one is by the modified band depth.",
        )
        self._list_group_centres("time")

    def _centres_of(self, group: pd.DataFrame) -> pd.DataFrame:
        deepest = group.iloc[DEPTH(group).argmax() if len(group) > 1 else 0]
        return pd.DataFrame(
            {"mean": group.mean(), "pointwise median": group.median(), "deepest curve": deepest}
        )

    def _chosen_columns(self) -> pd.DataFrame:
        if self.table.data.shape[1] < 2:
            raise ValueError("A curve needs two or more columns. Leave out --curves.")
        return self.table.data

    def _ranking(self, exact: bool | None) -> Ranking:
        return Ranking(DEPTH(self.data), "modified band depth", True, "")
