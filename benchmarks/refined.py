"""The refined approximations beside data-depth's default Nelder-Mead search."""

from functools import partial

import numpy as np

from benchmarks.measure import ONE_THREAD, Rows, race, time_peer_package
from depthlib import approximate_halfspace_depth, approximate_projection_depth

SETUP = "from depth.model import DepthEucl; model = DepthEucl().load_dataset(data)"
CALLS = {
    "projection": (approximate_projection_depth, "model.projection(points)"),
    "halfspace": (approximate_halfspace_depth, "model.halfspace(points, exact=False)"),
}


def speed() -> Rows:
    """Time 200 points among 1,000 normal rows: half are rows, and half lie further in."""
    for name, (depth, call) in CALLS.items():
        for d in (10, 20):
            data = np.random.default_rng(0).normal(size=(1000, d))
            points = np.vstack([data[:100], data[100:200] / 3])
            raced = race(
                partial(depth, data, points, directions="refined", **ONE_THREAD),
                partial(time_peer_package, SETUP, call, data=data, points=points),
            )
            ours, peer = raced.ours, raced.peer
            yield {
                "workload": f"{name}, d={d}",
                **raced.row(),
                "mean depth of the rows: ours, its": _means(ours.value[:100], peer.value[:100]),
                "of the others": _means(ours.value[100:], peer.value[100:]),
            }


def _means(*depths: np.ndarray) -> str:
    return ", ".join(f"{each.mean():.4f}" for each in depths)


BENCHMARKS = [speed]
