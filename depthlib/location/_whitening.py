"""The one interface through which every scatter is used."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from depthlib._checks.arrays import Matrix


class Whitening(ABC):
    """A map, fitted to some rows, after which those rows are about round.

    Distances by the scatter are Euclidean distances between the coordinates.
    """

    @abstractmethod
    def coordinates(self, points: Matrix) -> Matrix:
        """Map points that are in the units of the fitted rows, each point by itself."""


class Shape(NamedTuple):
    """What an estimator of scatter finds: ``(rows - centre) @ whiten`` is round."""

    centre: Matrix
    whiten: Matrix
    converged: bool = True
    collapsed: bool = False  # The iteration was on its way to a singular scatter.
