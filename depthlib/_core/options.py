"""Checks of keyword options."""

from __future__ import annotations

import numbers
from collections.abc import Sequence

import numpy as np


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    """Refuse a value that is not one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}, but is {value!r}.")


def check_flag(name: str, value: object) -> bool:
    """Return a value that must be True or False."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, but is {value!r}.")
    return bool(value)


def check_integer(name: str, value: object, *, least: int) -> int:
    """Return a value that must be a whole number, `least` or more."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, but is {value!r}.")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, but is {value}.")
    return int(value)


def check_seconds(name: str, value: object) -> float:
    """Return a value that must be a time, zero or more."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number of seconds, but is {value!r}.")
    if not float(value) >= 0:
        raise ValueError(f"{name} must be zero or more seconds, but is {value}.")
    return float(value)
