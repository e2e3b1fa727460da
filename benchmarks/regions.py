"""Where the exact halfspace depth takes longest: all rows in three columns, and regions."""

from benchmarks.measure import Rows, time_and_memory

DEPTHS = "halfspace_depth(data, {})"
REGION = "halfspace_region(data, 0.1, {})"
NAMES = {DEPTHS: "all rows", REGION: "region of depth 0.1"}
LIMIT = 400  # seconds


def measured(workloads: list[tuple[str, int, int]], options: str) -> Rows:
    """Measure the whole process for each call and size."""
    for call, n, d in workloads:
        yield {
            "workload": f"{NAMES[call]}, {n:,} x {d}",
            **time_and_memory(
                f"rng.normal(size=({n}, {d}))", "depthlib." + call.format(options), LIMIT
            ),
        }


def speed() -> Rows:
    """Measure them on one thread."""
    workloads = [(DEPTHS, 8000, 3), (REGION, 2000, 3), (REGION, 150, 4)]
    return measured(workloads, "n_threads=1, progress=False")


def large() -> Rows:
    """Measure ten times the rows in three columns, on all cores."""
    return measured([(DEPTHS, 80_000, 3), (REGION, 20_000, 3)], "progress=False")


def limits() -> Rows:
    """Measure about the largest regions that are admitted in more columns."""
    return measured([(REGION, 500, 4), (REGION, 120, 5), (REGION, 24, 6)], "progress=False")


BENCHMARKS = [speed, large, limits]
