from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.worker import Job

class NeighborhoodJob(Job):
    distances: Matrix
    radii: Matrix
    def __init__(
        self,
        rows: Matrix,
        copies: Matrix,
        points: Matrix,
        candidates: Indices,
        roundoffs: Matrix,
        n_neighbors: int,
    ) -> None: ...
