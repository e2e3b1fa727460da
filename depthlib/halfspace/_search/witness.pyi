from depthlib._core.columns import Columns, Matrix
from depthlib.halfspace._search.jobs import HalfspaceJob

class WitnessJob(HalfspaceJob):
    directions: Matrix
    def __init__(self, columns: Columns, points: Matrix, most_steps: float) -> None: ...

class DescentJob(HalfspaceJob):
    def __init__(self, columns: Columns, points: Matrix, descents: int, seed: int) -> None: ...
