from collections.abc import Callable

from depthlib._checks.arrays import Matrix
from depthlib._core.columns import Columns
from depthlib._core.worker import Job

def absolute_roundoff(columns: Columns, points: Matrix) -> Matrix: ...
def roundoff_ratio(d: int) -> float: ...

class PointJob(Job): ...

class SpanJob(PointJob):
    pivots: list[int]
    def __init__(self, columns: Columns, point: Matrix) -> None: ...

class CallJob(Job):
    def __init__(self, task: Callable[[int], None], count: int) -> None: ...
