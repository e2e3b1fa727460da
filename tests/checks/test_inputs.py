"""Every depth reads its input through the same checks."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from depthlib import Depth
from depthlib.fitted._table import POINT_DEPTHS

TABLE = np.random.default_rng(0).integers(0, 9, (20, 3))
FRAME = pd.DataFrame(TABLE, columns=["a", "b", "c"])


@pytest.fixture(params=POINT_DEPTHS)
def name(request):
    return request.param


@pytest.fixture(params=["in one call", "fitted first"])
def depth(request, name):
    if request.param == "in one call":
        return Depth(name)
    return lambda data, points=None: Depth(name).fit(data).score(points)


def with_cell(value):
    rows = TABLE.tolist()
    rows[7][1] = value
    return rows


def test_every_kind_of_table_gives_the_same_depths(depth):
    expected = depth(TABLE.astype(float))
    assert expected.dtype == np.float64 and expected.shape == (20,)
    frozen = TABLE.astype(float)
    frozen.flags.writeable = False
    tables = [
        TABLE,
        TABLE.tolist(),
        TABLE.astype(np.uint8),
        TABLE.astype(np.float32),
        TABLE.astype(">f8"),
        TABLE.astype(object),
        frozen,
        np.asfortranarray(frozen),
        np.repeat(frozen, 2, axis=1)[:, ::2],
        FRAME,
        FRAME.astype("Int64"),
    ]
    for table in tables:
        assert np.array_equal(depth(table), expected)
        assert np.array_equal(depth(TABLE, table), expected)


def test_float32_decimals_keep_their_ties(depth):
    decimals = np.round(TABLE / 10 + 5, 1)
    assert np.array_equal(depth(decimals.astype(np.float32)), depth(decimals))


def test_frames_are_matched_by_column_name(depth):
    assert np.array_equal(depth(FRAME, FRAME[["c", "a", "b"]]), depth(TABLE))
    assert depth(FRAME, FRAME.iloc[4][["c", "a", "b"]]) == depth(TABLE)[4]


def test_one_dimensional_input(depth):
    assert np.array_equal(depth(TABLE[:, 0], [3, 4]), depth(TABLE[:, :1], [[3], [4]]))
    assert depth(TABLE, TABLE[4]) == depth(TABLE)[4]
    assert depth(TABLE, np.empty((0, 3))).shape == (0,)


def test_the_input_is_left_as_it_was(depth):
    table = TABLE.astype(float)
    depth(table, table)
    assert np.array_equal(table, TABLE)


@pytest.mark.parametrize(
    ("data", "points", "message"),
    [
        (with_cell(np.nan), None, "data has a missing .* row 7, column 1"),
        (with_cell(None), None, "missing .* row 7, column 1"),
        (np.ma.masked_equal(with_cell(-1), -1), None, "missing .* row 7, column 1"),
        (TABLE, with_cell(np.inf), "points has an infinite .* row 7, column 1"),
        (with_cell("x"), None, "'x' in row 7, column 1"),
        (FRAME.assign(name="x"), None, "column 'name'"),
        (FRAME.assign(day=pd.Timestamp(0)), None, "column 'day'"),
        (TABLE * 1j, None, "complex"),
        ([], None, "empty"),
        (np.empty((3, 0)), None, "empty"),
        ([[1, 2], [3]], None, "Row 1"),
        (np.zeros((2, 2, 2)), None, "shape"),
        ("table.csv", None, "type str"),
        (scipy.sparse.eye(3), None, "toarray"),
        (TABLE, [[1, 2]], "2 columns, but data has 3"),
        (FRAME, FRAME.rename(columns={"b": "x"}), r"lacks \['b'\] and also has \['x'\]"),
    ],
)
def test_bad_input_is_named(depth, data, points, message):
    with pytest.raises((ValueError, TypeError), match=message):
        depth(data, points)


def test_integers_that_a_double_merges_get_a_warning(depth):
    with pytest.warns(RuntimeWarning, match="cannot tell apart"):
        depth(np.r_[np.arange(5) + 2**60, np.arange(9) * 2**57])
