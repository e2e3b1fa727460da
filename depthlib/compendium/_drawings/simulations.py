"""Figures for the simulations of Mozharovskyi (2016)."""

from __future__ import annotations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.figure import Figure

from depthlib._checks.arrays import Matrix


def inner_product_boxes(products: pd.DataFrame) -> Figure:
    """Draw each method's inner products on its own scale, and below as angles on one scale.

    Parameters
    ----------
    products : pandas.DataFrame
        A row for each run and a column for each component. A level of its index, named
        method, has two or more values.

    Examples
    --------
    >>> from depthlib.compendium import drawings
    >>> import pandas as pd
    >>> index = pd.MultiIndex.from_product([["SVD", "depth"], [0, 1]], names=["method", "run"])
    >>> products = pd.DataFrame({"v1": [0.9, 0.8, 0.99, 0.95]}, index)
    >>> len(drawings.inner_product_boxes(products).axes)
    4
    """
    methods = products.index.unique("method")
    figure, panels = plt.subplots(2, len(methods), figsize=(10, 6))
    figure.set_layout_engine("constrained", hspace=0.08)
    for (upper, lower), method in zip(panels.T, methods, strict=True):
        part = products.xs(method, level="method").to_numpy()
        for axes, values in [(upper, part), (lower, np.degrees(np.arccos(part.clip(max=1))))]:
            axes.boxplot(values, widths=0.55, flierprops={"markersize": 3})
        upper.set(title=method, xticklabels=products.columns)
        _fit_to_whiskers(upper, part)
        lower.set(yscale="log", xticklabels=products.columns)
    limits = [axes.get_ylim() for axes in panels[1]]
    for axes in panels[1]:
        axes.set_ylim(np.min(limits), np.max(limits))
        axes.yaxis.set_major_formatter("{x:g}")
    panels[0, 0].set_ylabel("inner product")
    panels[1, 0].set_ylabel("the same as an angle, in degrees")
    return figure


def _fit_to_whiskers(axes: Axes, products: Matrix) -> None:
    """End the scale below the whiskers, since one failed run would flatten the boxes."""
    reach = 1 - min(box["whislo"] for box in boxplot_stats(products))
    lowest = max(1 - 2 * reach, products.min())
    margin = 0.04 * (1 - lowest)
    axes.set_ylim(lowest - margin, 1 + margin)
    counts = (products < lowest - margin).sum(axis=0)
    names = [label.get_text() for label in axes.get_xticklabels()]
    axes.tick_params(axis="x", labelsize="small")
    axes.set_xticklabels(
        f"{name}\n({count} off\nscale)" if count else name
        for name, count in zip(names, counts, strict=True)
    )
