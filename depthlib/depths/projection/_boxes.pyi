from depthlib._checks.arrays import Matrix
from depthlib._core.worker import Job

class ExactJob(Job):
    outlyingness: Matrix
    def __init__(
        self, rows: Matrix, roundoffs: Matrix, points: Matrix, point_roundoffs: Matrix
    ) -> None: ...

FAR: int
