from depthlib._core.columns import Columns, Matrix
from depthlib.halfspace._search.jobs import HalfspaceJob
from depthlib.halfspace._search.quick import SharedFrame

class WitnessJob(HalfspaceJob):
    directions: Matrix
    def __init__(self, columns: Columns, points: Matrix, most_steps: float) -> None: ...

class CutoffJob(WitnessJob):
    def __init__(
        self, columns: Columns, points: Matrix, frame: SharedFrame | None, cutoff: int
    ) -> None: ...

class DescentJob(HalfspaceJob):
    def __init__(self, columns: Columns, points: Matrix, descents: int, seed: int) -> None: ...
