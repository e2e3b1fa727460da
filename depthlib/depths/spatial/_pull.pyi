from depthlib._checks.arrays import Matrix
from depthlib._core.worker import Job

class SpatialJob(Job):
    depths: Matrix
    def __init__(self, rows: Matrix, points: Matrix, roundoffs: Matrix) -> None: ...
