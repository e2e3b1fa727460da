"""The Tukey median: climb to the deepest region by cutting planes."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from depthlib._core.chart import Chart
from depthlib._core.columns import Indices, Matrix
from depthlib._core.inputs import check_data
from depthlib._core.options import Seed, check_random_state
from depthlib._core.scheduler import Scheduler
from depthlib.halfspace._cuts import Cutter, unit_rows
from depthlib.halfspace._flats import heavy_hyperplanes, onto_hyperplanes
from depthlib.halfspace._region import carve
from depthlib.location._median import Median
from depthlib.location._signs import balance_signs
from depthlib.regions._intersection import Intersection

MOST_EXACT = {0: math.inf, 1: math.inf, 2: 1_000_000, 3: 20_000}  # rows, by dimension
SEARCH_STEPS = 1e7  # for each point that the search tries
FINAL_STEPS = 1e9  # for the depth of the one that it returns
LEAST_NOISE = 1e-13  # above the uncertainty that any column has by itself


def halfspace_median(
    data: ArrayLike,
    *,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: bool = True,
) -> Median:
    """Compute the Tukey median: the centroid of the deepest halfspace region.

    It is exact on the line, for up to 1,000,000 rows in the plane, and for up to 20,000 in
    three dimensions. Beyond, a seeded search returns a deep point, with `exact` false.

    Parameters
    ----------
    data : array-like of shape (n, d) or (n,)
        The sample, one observation a row.
    random_state : int, numpy.random.Generator or None, default 0
        The seed of the search.
    n_threads, progress
        As in `halfspace_depth`.

    Returns
    -------
    Median
        With the attributes `location`, `depth` and `exact`. After a search, `depth` is the
        point's exact depth if that takes about a second, and else an upper bound on it.

    Examples
    --------
    >>> from depthlib import halfspace_median
    >>> halfspace_median([[0, 0], [0, 2], [2, 0], [2, 2], [1, 1]])
    Median(location=array([1., 1.]), depth=0.6, exact=True)
    """
    scheduler = Scheduler(n_threads, progress, "halfspace median")
    rng = check_random_state(random_state)
    chart = Chart(check_data(data).values)
    exact = has_exact_median(chart)
    with scheduler.rounds():
        centre, count = deepest(chart, scheduler) if exact else search(chart, rng, scheduler)
    location = chart.locations(centre[None])[0]
    return Median(location=location, depth=count / len(chart.sample), exact=exact)


def has_exact_median(chart: Chart) -> bool:
    """Say whether the data is within the sizes that are exact by default."""
    return len(chart.sample) <= MOST_EXACT.get(chart.dimension, 0)


def deepest(chart: Chart, scheduler: Scheduler) -> tuple[Matrix, int]:
    """Return the centroid of the deepest region, in the chart, and its count."""
    if chart.dimension == 0:
        return np.zeros(0), len(chart.sample)
    cutter = Cutter(chart, scheduler)
    _, count, normals = _climb(
        cutter, cutter.box(), np.zeros(chart.dimension), math.inf, 10_000
    )
    # The climb's test is the looser one, so its count can be too high among near-ties.
    while not len((region := carve(cutter, count, normals)).vertices):
        count -= 1
    return region.measure()[1], count


def search(chart: Chart, rng: np.random.Generator, scheduler: Scheduler) -> tuple[Matrix, int]:
    """Return a deep point, in the chart, and the least count found for it."""
    (n, d), rows = chart.coordinates.shape, chart.coordinates
    if (simplex := simplex_corners(chart)) is not None:
        # A halfspace about a point inside can hold any one corner alone. So the deepest
        # region is the hull of the most repeated corners.
        corners, repeats = simplex
        return corners[repeats == repeats.max()].mean(axis=0), int(repeats.max())
    heavy, levels = heavy_hyperplanes(chart)
    # In these coordinates the search is the same for every affine image of the data. But
    # Tyler's shape collapses on a heavy hyperplane, so there only units are irrelevant.
    middle = np.median(rows, axis=0)
    shape = balance_signs(rows, middle, 1e-12, 200, move=True, reshape=not len(heavy))
    whiten = np.eye(d) if np.linalg.cond(shape.whiten) > 1e4 else shape.whiten
    signs = unit_rows((rows - shape.centre) @ whiten)
    rotation, triangle = np.linalg.qr(signs.T @ rng.normal(size=(n, d)))
    whiten = whiten @ rotation * np.where(np.diag(triangle) < 0, -1, 1)
    # The map magnifies the data's rounding, and ties must survive it.
    noise = (chart.doubt @ np.abs(chart.forward @ whiten)).max() if len(heavy) else 0
    canonical = Chart((rows - shape.centre) @ whiten, noise and max(noise, LEAST_NOISE))

    cutter = Cutter(canonical, scheduler)
    spokes = np.vstack([rng.normal(size=(10 * d, d)), heavy @ whiten * canonical.scale])
    normals = unit_rows(spokes @ canonical.backward.T)
    start = canonical.offsets(np.zeros((1, d)))[0] @ canonical.forward
    tries = int(np.clip(3e9 / (SEARCH_STEPS + 60 * n * d * d), 5, 60 + 20 * d))
    normals = np.vstack([cutter.box(), normals, -normals])
    best, _, _ = _climb(cutter, normals, start, SEARCH_STEPS, tries, trust_start=not len(heavy))
    candidates = np.array([best, start])
    found = shape.centre + np.linalg.solve(whiten.T, canonical.locations(candidates).T).T
    if len(heavy):  # among ties the data's own columns must judge, and a row may be deepest
        found = np.array([onto_hyperplanes(found[0], heavy, levels), rows[chart.central]])
        cutter, candidates = Cutter(chart, scheduler), found
    count = int(cutter.test(candidates[:1], FINAL_STEPS)[0][0])
    if np.abs(found[1] - found[0]).max() > 1e-12 and (
        cutter.test(candidates[1:], SEARCH_STEPS)[0][0] > count
        and (other := int(cutter.test(candidates[1:], FINAL_STEPS)[0][0])) > count
    ):
        return found[1], other
    return found[0], count


def simplex_corners(chart: Chart) -> tuple[Matrix, Indices] | None:
    """Return the distinct rows and their repeats if they are a simplex, as wide data is."""
    _, firsts, repeats = np.unique(chart.sample, axis=0, return_index=True, return_counts=True)
    return (chart.coordinates[firsts], repeats) if len(firsts) <= chart.dimension + 1 else None


def _climb(
    cutter: Cutter,
    normals: Matrix,
    start: Matrix,
    most_steps: float,
    tries: int,
    trust_start: bool = True,
) -> tuple[Matrix, int, Matrix]:
    """Try the centre of what is left of the next deeper region, until nothing is.

    Return the deepest point, its count, and the normals of all the cuts. A budget can
    miss the narrow direction across a heavy hyperplane, which makes a start next to one seem
    deep. Unless `trust_start` is set, the `normals` bound its count too.
    """
    best, record = start, int(cutter.test(start[None], most_steps)[0][0])
    if not trust_start:
        heights = (cutter.chart.coordinates - start) @ normals.T
        record = min(record, int((heights >= 0).sum(axis=0).min()))
    halfspaces = None
    for _ in range(tries):
        if record == cutter.n:
            break
        halfspaces = halfspaces or cutter.halfspaces(normals, record + 1)
        centre = Intersection(halfspaces).centre
        if centre is None:
            break
        counts, directions = cutter.test(centre[None], most_steps)
        if counts[0] <= record:
            if cutter.cut_off(halfspaces, centre[None]).any():  # empty, but for the margins
                break
            cuts = cutter.cuts(centre[None], directions, record + 1)
            if len(cuts.limits):
                halfspaces += cuts
                normals = halfspaces.normals
                continue
        best, record, halfspaces = centre, max(int(counts[0]), record + 1), None
    return best, record, normals
