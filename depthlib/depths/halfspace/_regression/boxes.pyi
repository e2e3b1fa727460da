import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Matrix
from depthlib._core.worker import Job

class BoxJob(Job):
    open_boxes: list[list[tuple[int, Matrix]]]
    centres: list[list[list[float]]]
    corners: list[list[list[int]]]
    halves: bool
    def __init__(
        self,
        rows: Matrix,
        roundoffs: Matrix,
        splits: NDArray[np.intc],
        n_splits: int,
        best: int,
        boxes: Matrix,
        most_corners: int,
        seconds: float,
    ) -> None: ...
