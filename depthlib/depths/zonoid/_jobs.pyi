from depthlib._checks.arrays import Matrix
from depthlib._core.columns import Columns
from depthlib._core.jobs import PointJob

class ZonoidJob(PointJob):
    counts: Matrix
    def __init__(
        self,
        columns: Columns,
        points: Matrix,
        tuned: bool,
        steps: list[tuple[float, float]] | None = None,
    ) -> None: ...
