from depthlib._checks.arrays import Matrix
from depthlib._core.columns import Columns
from depthlib.depths.halfspace._search.jobs import HalfspaceJob
from depthlib.depths.halfspace._search.quick import SharedFrame

class WitnessJob(HalfspaceJob):
    directions: Matrix
    def __init__(self, columns: Columns, points: Matrix, most_steps: float) -> None: ...

class CutoffJob(WitnessJob):
    def __init__(
        self, columns: Columns, points: Matrix, frame: SharedFrame | None, cutoff: int
    ) -> None: ...

class DescentJob(HalfspaceJob):
    def __init__(self, columns: Columns, points: Matrix, descents: int, seed: int) -> None: ...
