from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.worker import Job

class LargestBallJob(Job):
    ball: Matrix
    touching: Indices
    weights: Matrix
    def __init__(self, normals: Matrix, limits: Matrix) -> None: ...
