"""Let a module be imported by the name that it had in an earlier release.

A pickle names the module of each function and class in it, and the released notebooks import a
few private modules. Nothing in the library uses these names.
"""

from __future__ import annotations

import sys
from collections.abc import Mapping

DEPTH_FOLDERS = [
    *("elliptical", "halfspace", "l2", "lens", "mahalanobis", "neighborhood", "oja", "peeling"),
    *("projection", "simplicial", "spatial", "zonoid"),
]
# Each former name, with the present one. A folder takes its modules along.
MOVED = {
    **{folder: f"depths.{folder}" for folder in DEPTH_FOLDERS},
    "functional._band": "depths.curves._band",
    "functional._extremal": "depths.curves._extremal",
    "_core.inputs": "_checks.inputs",
    "_core.options": "_checks.options",
    "_core.errors": "_checks.errors",
    "_depths": "fitted._auto",
}


def keep_former_names(package: str, moved: Mapping[str, str]) -> None:
    """Give the loaded modules of a package their former names too."""
    for name, module in sys.modules.copy().items():
        for former, present in moved.items():
            if f"{name}.".startswith(f"{package}.{present}."):
                rest = name.removeprefix(f"{package}.{present}")
                sys.modules[f"{package}.{former}{rest}"] = module
                if not rest:
                    parent, _, child = f"{package}.{former}".rpartition(".")
                    if parent in sys.modules:
                        setattr(sys.modules[parent], child, module)
