"""The text of a table's cells, which becomes a frame only if someone asks for one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from depthlib._checks.arrays import Mask

if TYPE_CHECKING:
    import pandas as pd


class FileText(NamedTuple):
    """Every column's cells, and which rows belong to the table."""

    headings: list[str]
    columns: list[Sequence[str]]
    row_names: pd.Index[Any]
    is_kept: Mask

    def kept_cells(self) -> list[Iterator[str]]:
        """Return the cells of the table's rows, column by column."""
        is_kept = self.is_kept.tolist()
        return [compress(column, is_kept) for column in self.columns]

    def frame(self) -> pd.DataFrame:
        """Return those cells as plain strings."""
        import pandas as pd

        columns = {place: list(map(str, cells)) for place, cells in enumerate(self.columns)}
        frame = pd.DataFrame(columns, self.row_names)[self.is_kept]
        return frame.set_axis(pd.Index(self.headings), axis=1)


class FrameOnDemand:
    """A field that takes a frame or a `FileText`, and gives a frame.

    The frame of a large file needs ten times the file's size, and the commands do without it.
    """

    def __set__(self, table: object, cells: pd.DataFrame | FileText) -> None:
        vars(table)["cells"] = cells

    def __get__(self, table: object, owner: type) -> pd.DataFrame:
        if table is None:
            raise AttributeError("cells")  # A dataclass takes this for "no default".
        if isinstance(held := vars(table)["cells"], FileText):
            vars(table)["cells"] = held.frame()
        frame: pd.DataFrame = vars(table)["cells"]
        return frame


def text_of(table: object) -> FileText:
    """Return the cells of a `Table`, without building their frame."""
    held = vars(table)["cells"]
    if isinstance(held, FileText):
        return held
    columns = [column.tolist() for _, column in held.items()]
    return FileText(list(held.columns), columns, held.index, np.ones(len(held), bool))
