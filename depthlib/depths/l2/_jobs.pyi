from depthlib._checks.arrays import Matrix
from depthlib._core.worker import Job

class DistanceJob(Job):
    means: Matrix
    def __init__(self, rows: Matrix, points: Matrix) -> None: ...
