"""Run an experiment's cases through joblib, and checkpoint each as it ends."""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

from joblib import Parallel, delayed

from depthlib._cluster import on_cluster
from depthlib._core.scheduler import default_threads
from depthlib.compendium._files import fingerprint, read_versioned, to_json, write_versioned

# The runner names the checkpoints' folder in this variable,
CHECKPOINTS = "DEPTHLIB_CHECKPOINTS"
# a cluster's address in this one,
SCHEDULER = "DEPTHLIB_SCHEDULER"
# and in this one the folder at which a relative path begins.
STARTED_IN = "DEPTHLIB_STARTED_IN"


def _run_case(
    index: int, function: Callable[..., object], case: Mapping[str, Any]
) -> tuple[int, Any]:
    # A result passes through JSON, so it is the same whether computed or resumed.
    return index, json.loads(to_json(function(**case)))


def _key(function: object, case: Mapping[str, Any], seen: Counter[str]) -> dict[str, Any]:
    """Name a checkpoint. Functions can share a name, so a repeated key is numbered."""
    name = getattr(function, "__name__", type(function).__name__)
    key = {"function": name, "case": dict(case)}
    repeat = seen[mark := fingerprint(key)]
    seen[mark] += 1
    return key | {"repeat": repeat} if repeat else key


def run_cases(
    function: Callable[..., object],
    cases: Sequence[Mapping[str, Any]],
    timed: bool,
    seen: Counter[str],
) -> list[Any]:
    """Return `function(**case)` for each case, computing those that have no checkpoint."""
    folder = os.environ.get(CHECKPOINTS)
    keys = [_key(function, case, seen) for case in cases] if folder else []
    paths = [Path(folder, f"{fingerprint(key)}.json") for key in keys] if folder else []
    results = {
        index: read_versioned(path)["result"]
        for index, path in enumerate(paths)
        if path.exists()
    }
    # Within `partial` a case travels with its task, so no dead worker takes it along.
    tasks = [
        delayed(partial(_run_case, index, function, case))()
        for index, case in enumerate(cases)
        if index not in results
    ]
    address = os.environ.get(SCHEDULER)
    jobs = -1 if address else 1 if timed else default_threads()
    with on_cluster(address) if address and tasks else nullcontext():
        for index, result in Parallel(jobs, return_as="generator_unordered", batch_size=1)(
            tasks
        ):
            results[index] = result
            if folder:
                write_versioned(paths[index], keys[index] | {"result": result})
    return [results[index] for index in range(len(cases))]
