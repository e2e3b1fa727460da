"""Reference answers, computed here or stored, and the forms in which they hold."""

import json
from pathlib import Path

import numpy as np
import own_cases
import pytest

FOLDER = Path(__file__).parents[1] / "reference"


def stored(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def cases(name):
    """Return the cases of one kind as test parameters."""
    found = getattr(own_cases, name)() + stored(name)
    return [pytest.param(case, id=case["name"]) for case in found]


def forms(case):
    """Return functions that change the units of a case's data and points, by name."""
    data = np.array(case["data"], float)
    units = np.resize([2.54e-6, 2.54e6, 2.54], data.shape[1])
    changes = {
        "as given": lambda x: np.array(x, float),
        "times 1e-9": lambda x: np.multiply(x, 1e-9),
        "times 1e9": lambda x: np.multiply(x, 1e9),
        "other units": lambda x: x * units,
    }
    if "gross outlier" not in case["name"] and "constant column" not in case["name"]:
        changes["standardised"] = lambda x: (x - data.mean(axis=0)) / data.std(axis=0)
        changes["shifted"] = lambda x: np.add(x, 273.15)
    return changes


def affine_forms(case):
    """Return a case's data in other forms, each with its way back and its factor of volume."""
    data = np.array(case["data"], float)
    units = np.resize([2.54e-6, 2.54e6, 2.54], data.shape[1])
    return {
        "as given": (data, lambda x: x, 1),
        "other units": (data * units, lambda x: x / units, units.prod()),
        "shifted": (data + 273.15, lambda x: x - 273.15, 1),
        "swapped": (data[:, ::-1], lambda x: x[::-1], 1),
    }
