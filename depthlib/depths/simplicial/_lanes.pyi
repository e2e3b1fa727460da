from depthlib._checks.arrays import Matrix
from depthlib._core.columns import Columns
from depthlib._core.jobs import PointJob

class LanesJob(PointJob):
    depths: Matrix
    def __init__(self, columns: Columns, points: Matrix) -> None: ...
