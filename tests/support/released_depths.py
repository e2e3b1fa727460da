"""A `Depth` of every name and every function, and of each kind of option.

tests/stored/depths_0_3_0.pickle holds them as that release pickled them. To store those of a
release, run this file with that release installed, and give it a new file's name.
"""

import pickle
import sys
from pathlib import Path

import numpy as np
from released_calls import CURVE_NAMES, DEPTH_NAMES, NAMES_SINCE_0_3_0

import depthlib
from depthlib import Depth, functional

DATA = np.random.default_rng(0).normal(size=(20, 2))
POINT_FUNCTIONS = [
    *("halfspace", "approximate_halfspace", "zonoid", "spherical", "elliptical", "simplicial"),
    *("mahalanobis", "spatial", "approximate_projection", "oja", "l2", "lens", "peeling"),
    "neighborhood",
]
CURVE_FUNCTIONS = ["band", "modified_band", "extremal", "integrated"]


def depths():
    return [
        *map(Depth, ["auto", *DEPTH_NAMES, *NAMES_SINCE_0_3_0, *CURVE_NAMES]),
        *(Depth(getattr(depthlib, f"{name}_depth")) for name in POINT_FUNCTIONS),
        *(Depth(getattr(functional, f"{name}_depth")) for name in CURVE_FUNCTIONS),
        Depth("approximate-projection", random_state=np.random.default_rng(1)),
        Depth("spatial", scatter=[[2, 1], [1, 2]], n_threads=1),
        Depth("integrated", depth=Depth("zonoid"), grid=[0, 3]),
    ]


if __name__ == "__main__":
    values = [depth(DATA, DATA / 2).tolist() for depth in depths()]
    stored = {"format_version": 1, "depths": depths(), "values": values}
    Path(sys.argv[1]).write_bytes(pickle.dumps(stored, protocol=4))
