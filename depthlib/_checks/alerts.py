"""Warnings that point at the user's line, however deep in the library they arise."""

from __future__ import annotations

import inspect
import warnings

# A cached property puts a frame of functools between the user and the library.
OURS = ("depthlib", "functools")


def warn(message: str, category: type[Warning] = RuntimeWarning) -> None:
    """Issue a RuntimeWarning on a result, or a UserWarning on the choice of an option."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in OURS:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
