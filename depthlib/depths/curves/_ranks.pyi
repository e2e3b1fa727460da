import numpy as np
from numpy.typing import NDArray

from depthlib._core.columns import Columns
from depthlib._core.worker import Job

class TimeJob(Job):
    def __init__(self, columns: Columns, own: bool) -> None: ...

class SidesJob(TimeJob):
    below: NDArray[np.intc]
    above: NDArray[np.intc]
    order: NDArray[np.intc]

class MissesJob(TimeJob):
    misses: NDArray[np.int64]
