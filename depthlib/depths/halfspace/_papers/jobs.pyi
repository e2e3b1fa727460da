import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Matrix
from depthlib._core.columns import Columns
from depthlib.depths.halfspace._search.jobs import HalfspaceJob

class HasTies(Exception): ...

class ConeJob(HalfspaceJob):
    census: tuple[NDArray[np.int64], int, int]
    def __init__(
        self, columns: Columns, points: Matrix, most_steps: float, early_exit: bool
    ) -> None: ...

class PaperJob(HalfspaceJob):
    def __init__(
        self,
        columns: Columns,
        points: Matrix,
        most_steps: float,
        recursive: bool,
        k: int,
        early_exit: bool,
    ) -> None: ...
