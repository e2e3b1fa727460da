"""Figures for the simulations of Mozharovskyi (2016)."""

from __future__ import annotations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure


def inner_product_boxes(products: pd.DataFrame) -> Figure:
    """Draw each method's inner products on its own scale, and below as angles on one scale."""
    methods = products.index.unique("method")
    figure, panels = plt.subplots(2, len(methods), figsize=(9, 5.6))
    for (upper, lower), method in zip(panels.T, methods, strict=True):
        part = products.xs(method, level="method").to_numpy()
        for axes, values in [(upper, part), (lower, np.degrees(np.arccos(part.clip(max=1))))]:
            axes.boxplot(values, widths=0.55, flierprops={"markersize": 3})
        upper.set(title=method, xticklabels=products.columns)
        lower.set(yscale="log", xticklabels=products.columns)
    limits = [axes.get_ylim() for axes in panels[1]]
    for axes in panels[1]:
        axes.set_ylim(np.min(limits), np.max(limits))
        axes.yaxis.set_major_formatter("{x:g}")
    panels[0, 0].set_ylabel("inner product")
    panels[1, 0].set_ylabel("the same as an angle, in degrees")
    return figure
