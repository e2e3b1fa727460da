from depthlib._checks.arrays import Indices, Matrix
from depthlib._core.worker import Job

class AnchorJob(Job):
    anchors: Indices
    def __init__(
        self, columns: Matrix, roundoffs: Matrix, normals: Matrix, count: int
    ) -> None: ...

class MeetingJob(Job):
    rows: Indices
    cotangents: Matrix
    def __init__(
        self, columns: Matrix, roundoffs: Matrix, normals: Matrix, ahead: Matrix, levels: Matrix
    ) -> None: ...
