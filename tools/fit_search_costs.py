"""Fit the constants of depthlib/depths/halfspace/_search/cost.pyx to times on this machine.

Each search is forced on normal data, for points from the centre to the edge. The logarithm of
its time in nanoseconds is then fitted by least squares. Run it on an idle machine.
"""

import math
import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from depthlib._core.columns import Columns
from depthlib._core.scheduler import Scheduler
from depthlib.compendium import time_within
from depthlib.depths.halfspace._search.jobs import TunedJob

BOXES, OBSTACLES = 1, 2  # as in strategy.pxd
SHORTEST, LONGEST = 3e-4, 0.25  # seconds; below, setting up takes most of the time
SHRINKINGS = (1, 0.6, 0.3, 0)  # of a row towards the centre, so each is deeper


def timings(strategy: int, dimensions: list[int]) -> Iterator[tuple[int, int, int, float]]:
    """Yield n, d, the depth count and the nanoseconds, for ever larger samples."""
    rng = np.random.default_rng(0)
    for d in dimensions:
        shrinkings = list(SHRINKINGS)
        for n in 2 * d * 2 ** np.arange(1, 11):
            data = rng.normal(size=(n, d))
            for shrinking in shrinkings.copy():
                columns = Columns(data, shrinking * data[:1])
                job = TunedJob(columns, columns.points, math.inf, strategy)
                seconds = time_within(partial(Scheduler(1, False, "").run, job), LONGEST)
                if seconds is None:
                    shrinkings.remove(shrinking)
                elif seconds > SHORTEST and job.counts[0] > 1:
                    yield n, d, job.counts[0], 1e9 * seconds


def report(name: str, terms: dict[str, np.ndarray], log_steps: np.ndarray) -> None:
    """Print the fitted formula, and by what factor it is off as a rule."""
    design = np.column_stack(list(terms.values()))
    weights = np.linalg.lstsq(design, log_steps)[0]
    formula = " ".join(f"{w:+.2f} {term}" for w, term in zip(weights, terms, strict=True))
    factor = np.exp(np.std(log_steps - design @ weights))
    print(f"{name} = {formula}\n  {len(design)} times, within a factor of {factor:.1f}")


def main() -> None:
    """Fit both searches."""
    start = time.monotonic()
    n, d, count, steps = np.transpose(list(timings(BOXES, list(range(3, 11)))))
    log_slack = np.log(np.maximum(1 - 2 * count / n, n**-0.5))
    terms = {"": n**0, "(d - 1) log d": (d - 1) * np.log(d), "log n": np.log(n)}
    terms |= {"log count": np.log(count), "d log slack": d * log_slack, "log slack": log_slack}
    report("boxes: log steps", terms, np.log(np.maximum(steps - 25 * n * d, steps / 10)))

    n, d, count, steps = np.transpose(list(timings(OBSTACLES, [3, 4, 6, 8, 12, 16, 24])))
    nodes = [math.comb(int(k + j - 1), int(j)) for k, j in zip(count, d, strict=True)]
    terms = {"": n**0, "log d": np.log(d), "log C(count - 1 + d, d)": np.log(nodes)}
    report("obstacles: log(steps / (n + 16 d))", terms, np.log(steps / (n + 16 * d)))
    print(f"{time.monotonic() - start:.0f} s")


if __name__ == "__main__":
    main()
