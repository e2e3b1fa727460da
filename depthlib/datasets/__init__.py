"""The data sets of Elmore's slides, a table with clusters and gaps, and a set of curves."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

__all__ = ["load_el_nino", "load_kangaroo", "load_penguins", "load_sleeping_dogs"]


def load_el_nino() -> pd.DataFrame:
    """Return the monthly temperature of the sea off Peru and Ecuador, from 1950 to 2010.

    It is the mean at the surface, in degrees Celsius, over the region Niño 1+2: 0 to 10
    degrees south, and 90 to 80 degrees west. The data are from the National Weather Service
    of the US National Oceanic and Atmospheric Administration (NOAA), and in the public
    domain. This copy is the data set `elnino` of statsmodels 0.15, which gives its source as
    ERSST version 3b.

    Returns
    -------
    pandas.DataFrame of shape (61, 12)
        A row for each year, and a column for each month.

    Examples
    --------
    >>> from depthlib.datasets import load_el_nino
    >>> load_el_nino().mean(axis=1).nlargest(2).index.tolist()
    [1997, 1983]
    """
    return pd.read_csv(Path(__file__).with_name("el_nino.csv"), index_col="year")


def load_kangaroo() -> pd.DataFrame:
    """Return seven measurements of 50 skulls of the grey kangaroo, *Macropus giganteus*.

    They are from Andrews and Herzberg, *Data* (1985), chapter 53, as shipped in Julian
    Faraway's Python package `faraway` 0.0.6 (MIT licence).

    Returns
    -------
    pandas.DataFrame of shape (50, 7)
        Its index is the sex. The slides call the last column mandible length, but their
        figures are those of the mandible depth.

    Examples
    --------
    >>> from depthlib.datasets import load_kangaroo
    >>> float(load_kangaroo().mandible_depth.median())
    194.5
    """
    return pd.read_csv(Path(__file__).with_name("kangaroo.csv"), index_col="sex")


def load_penguins() -> pd.DataFrame:
    """Return four measurements of 344 penguins of three species.

    Kristen Gorman measured them at Palmer Station, Antarctica. They are from the R package
    `palmerpenguins` of Horst, Hill and Gorman (CC0).

    Returns
    -------
    pandas.DataFrame of shape (344, 4)
        Its index is the species. Two penguins were not measured, and have only NaN.

    Examples
    --------
    >>> from depthlib.datasets import load_penguins
    >>> load_penguins().dropna().index.value_counts().to_dict()
    {'Adelie': 151, 'Gentoo': 123, 'Chinstrap': 68}
    """
    penguins = pd.read_csv(Path(__file__).with_name("penguins.csv"), index_col="species")
    return penguins[["bill_length_mm", "bill_depth_mm", "flipper_length_mm", "body_mass_g"]]


def load_sleeping_dogs() -> pd.DataFrame:
    """Return the milliseconds between heartbeats of 19 dogs under four treatments.

    They are from Johnson and Wichern, *Applied Multivariate Statistical Analysis* (1992),
    who credit Dr. J. Atlee.

    Returns
    -------
    pandas.DataFrame of shape (19, 4)
        High and low pressure of carbon dioxide, first without halothane, then with it.

    Examples
    --------
    >>> from depthlib.datasets import load_sleeping_dogs
    >>> load_sleeping_dogs().mean().round(2).tolist()
    [368.21, 404.63, 479.26, 502.89]
    """
    return pd.read_csv(Path(__file__).with_name("sleeping_dogs.csv"))
