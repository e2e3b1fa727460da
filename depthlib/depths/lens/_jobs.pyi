import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Matrix
from depthlib._core.worker import Job

class LensJob(Job):
    counts: NDArray[np.int64]
    def __init__(
        self, rows: Matrix, points: Matrix, roundoffs: Matrix, rel_roundoff: float
    ) -> None: ...
