import numpy as np
from numpy.typing import NDArray

from depthlib._core.worker import Job
from depthlib.depths.curves._ranks import SidesJob

class BandJob(Job):
    counts: NDArray[np.int64]
    def __init__(self, sides: SidesJob, own: bool) -> None: ...
