from depthlib._checks.arrays import Matrix
from depthlib._core.columns import Columns
from depthlib._core.jobs import PointJob

class TooManySimplices(Exception): ...

class SimplicialJob(PointJob):
    depths: Matrix
    def __init__(
        self, columns: Columns, points: Matrix, tuned: bool, may_enumerate: bool = ...
    ) -> None: ...
