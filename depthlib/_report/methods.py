"""The record of how each part of a report was computed, or why it could not be."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass

import pandas as pd

from depthlib._checks.words import sentences

# The library warns in these two ways.
SHOWN = (RuntimeWarning, UserWarning)
NOT_COMPUTED = "not computed"


@dataclass
class Part:
    """One line of the report's table of methods."""

    method: str
    computation: str
    remark: str = ""


class Methods:
    """The parts so far, by their names."""

    def __init__(self) -> None:
        self._parts: dict[str, Part] = {}

    def record(self, name: str, part: Part) -> None:
        """Add a part that has been computed."""
        self._parts[name] = part

    @contextmanager
    def attempt(self, name: str, method: str, computation: str = "exact") -> Iterator[Part]:
        """Run a part, and record its warnings or its refusal. The other parts then go on."""
        part = Part(method, computation)
        with warnings.catch_warnings(record=True) as caught:
            for category in SHOWN:
                warnings.simplefilter("always", category)
            try:
                yield part
            except ValueError as error:
                part.computation, part.remark = NOT_COMPUTED, str(error)
        messages = [str(each.message) for each in caught if each.category in SHOWN]
        part.remark = sentences(part.remark, *dict.fromkeys(messages))
        self.record(name, part)

    def table(self) -> pd.DataFrame:
        """Return a row for each part."""
        return pd.DataFrame([{"part": name, **asdict(p)} for name, p in self._parts.items()])
