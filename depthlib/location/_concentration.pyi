import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Matrix
from depthlib._core.worker import Job

class ConcentrationJob(Job):
    members: NDArray[np.bool_]
    log_determinants: Matrix
    def __init__(
        self, rows: Matrix, members: NDArray[np.bool_], h: int, most_steps: int
    ) -> None: ...
