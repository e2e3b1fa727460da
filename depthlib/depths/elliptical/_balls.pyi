import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Matrix
from depthlib._core.worker import Job

class BallJob(Job):
    counts: NDArray[np.int64]
    def __init__(
        self, values: Matrix, points: Matrix, roundoffs: Matrix, looseness: float
    ) -> None: ...
