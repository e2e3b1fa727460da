from depthlib._checks.arrays import Indices, Mask, Matrix
from depthlib._core.columns import Columns
from depthlib._core.worker import Job

class VertexJob(Job):
    is_vertex: Mask
    def __init__(self, columns: Columns, members: Indices) -> None: ...

class LayerJob(Job):
    counts: Indices
    def __init__(self, columns: Columns, points: Matrix, hulls: list[Indices]) -> None: ...
