"""The fewest errors, the deepest fit and the exact projection depth."""

from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp
from sklearn.linear_model import LinearRegression

from benchmarks import adbench
from benchmarks.measure import (
    ONE_THREAD,
    MissingInput,
    Race,
    Rows,
    Timed,
    need_r_package,
    read_r,
    time_and_memory,
    time_ours,
    time_peer_package,
    time_r,
)
from benchmarks.refined import SETUP
from depthlib import (
    DeepestRegression,
    MinimumErrorClassifier,
    halfspace_bounds,
    projection_depth,
)

Table = NDArray[np.float64]
# The weights lie in a cube, and a row that is right has at least this product with them.
LEAST_PRODUCT = 1e-4
ONCE = 1e-9


def fewest_by_highs(vectors: Table, seconds: float) -> float:
    """Return the fewest vectors without a positive product that HiGHS finds in this time."""
    (n, d), units = vectors.shape, vectors / np.abs(vectors).sum(axis=1, keepdims=True)
    is_flag = np.r_[np.zeros(d), np.ones(n)]
    found = milp(
        is_flag,
        constraints=LinearConstraint(
            np.c_[units, (1 + LEAST_PRODUCT) * np.eye(n)], LEAST_PRODUCT
        ),
        integrality=is_flag,
        bounds=Bounds(is_flag - 1, 1),
        options={"time_limit": seconds},
    )
    return float(n if found.x is None else np.sum(units @ found.x[:d] <= 0))


def _beside(workload: str, call: partial[float], peer: Timed, name: str) -> dict[str, object]:
    """Time our call three times, beside one timing of a slow peer."""
    raced = Race.of([time_ours(call) for _ in range(3)], [peer] * 3)
    results = {"ours": np.mean(raced.ours.value), "its": np.mean(peer.value)}
    return {"workload": workload, "peer": name, **raced.row(), **results}


def _fewest_errors(X: Table, y: Table) -> float:
    return MinimumErrorClassifier(progress=False).fit(X, y).n_errors_


def _greatest_count(X: Table, y: Table) -> float:
    return len(X) * DeepestRegression(**ONE_THREAD).fit(X, y).depth_


def _linear(n: int, d: int) -> tuple[Table, Table]:
    rows = np.random.default_rng(0).normal(size=(n, d + 1))
    return rows[:, :d], rows.sum(axis=1)


def speed() -> Rows:
    """Time each beside its peer. The last columns are errors, counts or mean depths."""
    need_r_package("mrfDepth")
    if adbench.folder is None or not (adbench.folder / "work_trips.csv").exists():
        raise MissingInput("Give the folder that has work_trips.csv, as --tables FOLDER.")
    trips = np.loadtxt(adbench.folder / "work_trips.csv", delimiter=",", skiprows=1)
    pima = read_r("sapply(MASS::Pima.tr[1:100, c(2, 5, 7, 8)], as.numeric)")
    for name, table in ("Pima, 100 x 3", pima), ("work trips, 842 x 4", trips):
        X, y = table[:, :-1], table[:, -1] == table[:, -1].max()
        vectors = (
            np.c_[np.ones(len(X)), (X - X.mean(axis=0)) / X.std(axis=0)] * np.c_[2 * y - 1]
        )
        peer = time_ours(partial(fewest_by_highs, vectors, 60), ONCE)
        yield _beside(f"fewest errors, {name}", partial(_fewest_errors, X, y), peer, "HiGHS")
    call, table = (
        "mrfDepth::rdepthmedian(table)$depth * 1000",
        np.column_stack(_linear(1000, 1)),
    )
    peer = time_r(call, least_seconds=0, table=table)
    for n, d in (1000, 1), (5000, 2), (500, 3):
        row = _beside(
            f"deepest fit, {n:,} x {d}",
            partial(_greatest_count, *_linear(n, d)),
            peer,
            "mrfDepth",
        )
        yield row if d == 1 else row | {"its": ""}
    data = np.random.default_rng(0).normal(size=(1000, 3))
    peer = time_peer_package(SETUP, "model.projection(data)", data=data)
    call = partial(projection_depth, data, **ONE_THREAD)
    yield _beside("projection depth, 1,000 x 3", call, peer, "data-depth")


def growth() -> Rows:
    """Give the time and the memory of larger calls, each in a fresh process."""
    fit = "depthlib.{}(progress=False).fit(data[:, 1:], data.sum(axis=1){})"
    for name, call, extra, shapes in [
        ("fewest errors", fit.format("MinimumErrorClassifier", " > 0"), 1, CLASSIFIED),
        ("deepest fit", fit.format("DeepestRegression", ""), 1, FITTED),
        ("projection depth", "depthlib.projection_depth(data, progress=False)", 0, RANKED),
    ]:
        for n, d in shapes:
            data = f"(depthlib.DeepestRegression, rng.normal(size=({n}, {d + extra})))[1]"
            yield {"workload": f"{name}, {n:,} x {d}", **time_and_memory(data, call, limit=60)}


CLASSIFIED = [(1000, 3), (8420, 4), (300, 7)]
FITTED = [(10_000, 1), (50_000, 2), (5000, 3), (100, 5)]
RANKED = [(10_000, 3), (100, 4), (20, 5)]


def many_columns() -> Rows:
    """Compare the upper bounds at equal times."""
    samples = np.random.default_rng(0).normal(size=(5, 100, 20))
    for seconds in 0.2, 2:
        ours = (
            halfspace_bounds(x, np.zeros(20), time_limit=seconds, **ONE_THREAD) for x in samples
        )
        yield {
            "workload": f"100 x 20, {seconds:g} s",
            "depthlib": ", ".join(f"{100 * bounds.upper[0]:.0f}" for bounds in ours),
            "HiGHS": ", ".join(f"{fewest_by_highs(x, seconds):.0f}" for x in samples),
        }


def textbook() -> Rows:
    """Fit all the rows, and for comparison least squares to all and to the clean ones."""
    for name, outliers in ("starsCYG", [10, 19, 29, 33]), ("hbk", list(range(10))):
        table = read_r(f"robustbase::{name}")
        fits = {
            "deepest": DeepestRegression().fit(table[:, :-1], table[:, -1]),
            "least squares": LinearRegression().fit(table[:, :-1], table[:, -1]),
        }
        clean = np.delete(table, outliers, axis=0)
        fits["the same without the outliers"] = LinearRegression().fit(
            clean[:, :-1], clean[:, -1]
        )
        slopes = {key: ", ".join(f"{x:.2f}" for x in fit.coef_) for key, fit in fits.items()}
        yield {"table": name, **slopes}


BENCHMARKS = [speed, growth, many_columns, textbook]
