from depthlib._core.columns import Columns, Matrix
from depthlib.halfspace._search.jobs import HalfspaceJob

class SubsetJob(HalfspaceJob):
    def __init__(self, columns: Columns, points: Matrix, n_subsets: int, seed: int) -> None: ...
