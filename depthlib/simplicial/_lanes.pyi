from depthlib._core.columns import Columns, Matrix
from depthlib._core.jobs import PointJob

class LanesJob(PointJob):
    depths: Matrix
    def __init__(self, columns: Columns, points: Matrix) -> None: ...
