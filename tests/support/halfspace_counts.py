"""Halfspace depths as counts, by the public function or by one of the searches."""

import numpy as np

from depthlib import halfspace_depth
from depthlib._core.columns import Columns
from depthlib._core.scheduler import Scheduler
from depthlib.depths.halfspace._search.jobs import TunedJob

BOXES, OBSTACLES = 1, 2


def counts(data, points=None, **options):
    return np.rint(halfspace_depth(data, points, **options) * len(data)).astype(int).tolist()


def forced(strategy, data, points, n_threads=1):
    """Counts by one of the tuned searches, even where another would be chosen."""
    columns = Columns(data, points)
    job = TunedJob(columns, columns.points, 1e14, strategy)
    Scheduler(n_threads, False, "").run(job)
    return job.counts.tolist()
