from depthlib._checks.arrays import Matrix
from depthlib._core.worker import Job

class SpreadJob(Job):
    spreads: Matrix
    def __init__(self, rows: Matrix, directions: Matrix, scale: int) -> None: ...

class OutlyingnessJob(Job):
    outlyingness: Matrix
    def __init__(
        self,
        points: Matrix,
        roundoffs: Matrix,
        directions: Matrix,
        spreads: Matrix,
        slack: Matrix,
    ) -> None: ...
