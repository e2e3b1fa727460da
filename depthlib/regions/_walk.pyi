import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Matrix
from depthlib._core.worker import Job

class WalkJob(Job):
    count: int
    is_complete: bool
    planes: Matrix
    corners: NDArray[np.uint16]
    beyond: NDArray[np.uint16]
    sums: Matrix
    key_sums: NDArray[np.uint64]
    areas: Matrix
    def __init__(
        self,
        rows: Matrix,
        mass: float,
        roundoff: float,
        first: tuple[list[int], int],
        witness: int,
        room: int,
        fewest_beyond: int,
        keys: NDArray[np.uint64],
    ) -> None: ...
