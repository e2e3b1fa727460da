from depthlib._checks.arrays import Matrix
from depthlib._core.worker import Job

class AscentJob(Job):
    outlyingness: Matrix
    def __init__(
        self, rows: Matrix, points: Matrix, floors: Matrix, scale: int, steps: int
    ) -> None: ...
