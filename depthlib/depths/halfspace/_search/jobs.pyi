import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Matrix
from depthlib._core.columns import Columns
from depthlib._core.jobs import PointJob

class TooMuchWork(Exception): ...

class HalfspaceJob(PointJob):
    counts: NDArray[np.int64]

class TunedJob(HalfspaceJob):
    def __init__(
        self, columns: Columns, points: Matrix, most_steps: float, strategy: int = ...
    ) -> None: ...

class BoundsJob(HalfspaceJob):
    lower: NDArray[np.int64]
    directions: Matrix
    def __init__(
        self, columns: Columns, points: Matrix, most_steps: float, seconds: float
    ) -> None: ...

class SignedJob(BoundsJob):
    def __init__(
        self,
        columns: Columns,
        signs: NDArray[np.int8],
        most_steps: float,
        seconds: float,
        enough: int = 0,
    ) -> None: ...
