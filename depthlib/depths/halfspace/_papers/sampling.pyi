from depthlib._checks.arrays import Matrix
from depthlib._core.columns import Columns
from depthlib.depths.halfspace._search.jobs import HalfspaceJob

class SubsetJob(HalfspaceJob):
    def __init__(self, columns: Columns, points: Matrix, n_subsets: int, seed: int) -> None: ...
