"""Count the work of a depth in steps, which unlike seconds are the same in every run.

A kernel adds to its count in each inner loop: the loop's length, times a fixed weight. So a
count follows the loops that really ran. It is blind to caches, and charges a sort or a
selection by its length alone.
"""

from __future__ import annotations

from numpy.typing import ArrayLike

from depthlib._core.columns import Columns
from depthlib._core.inputs import check_data, check_data_and_points, check_points
from depthlib._core.scheduler import MOST_STEPS, Scheduler
from depthlib._core.worker import Job
from depthlib.elliptical._depth import Balls
from depthlib.halfspace._papers.jobs import PaperJob
from depthlib.location import scatter_metric
from depthlib.simplicial._jobs import SimplicialJob
from depthlib.zonoid._jobs import ZonoidJob


def _steps(job: Job) -> int:
    Scheduler(1, False, "counting steps").run(job)
    return job.steps()


def halfspace_steps(data: ArrayLike, point: ArrayLike, k: str) -> int:
    """Count the steps of the variant k = "1", "d-2" or "d-1", with no early exit."""
    columns = Columns(*check_data_and_points(data, point))
    size = {"1": 1, "d-2": columns.d - 2, "d-1": columns.d - 1}[k]
    return _steps(PaperJob(columns, columns.points, MOST_STEPS, k == "1", size, False))


def zonoid_steps(data: ArrayLike, point: ArrayLike) -> int:
    """Count the steps of the Dantzig-Wolfe algorithm."""
    columns = Columns(*check_data_and_points(data, point))
    return _steps(ZonoidJob(columns, columns.points, False))


def simplicial_steps(data: ArrayLike, points: ArrayLike, method: str = "auto") -> int:
    """Count the steps of `simplicial_depth`."""
    columns = Columns(*check_data_and_points(data, points))
    return _steps(SimplicialJob(columns, columns.points, method == "auto"))


def elliptical_steps(data: ArrayLike, points: ArrayLike, scatter: ArrayLike | str) -> int:
    """Count the steps of `elliptical_depth`, without those of estimating the scatter."""
    sample = check_data(data)
    balls = Balls(scatter_metric(sample, scatter))
    return _steps(balls.job(check_points(points, sample.layout)))
