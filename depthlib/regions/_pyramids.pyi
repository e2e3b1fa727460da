from typing import Any

from depthlib._checks.arrays import Matrix
from depthlib._core.worker import Job

class PyramidsJob(Job):
    volumes: Matrix
    moment: Matrix
    def __init__(self, vertices: Matrix, by_vertex: Any, by_facet: Any) -> None: ...
