from depthlib._checks.arrays import Matrix
from depthlib._core.worker import Job

class AnnealingJob(Job):
    found: Matrix
    def __init__(
        self,
        centres: Matrix,
        powers: Matrix,
        spokes: Matrix,
        chains: int,
        lines: int,
        seed: int,
    ) -> None: ...
