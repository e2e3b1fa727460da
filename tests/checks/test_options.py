import os

import joblib
import numpy as np
import pytest

from depthlib import halfspace_depth
from depthlib._core import scheduler
from depthlib._core.scheduler import default_threads

DATA = np.random.default_rng(0).normal(size=(20, 3))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fast"}, "method must be one of 'auto'"),
        ({"k": 1}, "k belongs to"),
        ({"method": "combinatorial", "k": 3}, "k from 1 to 2"),
        ({"method": "combinatorial", "k": 0}, "k must be at least 1"),
        ({"method": "combinatorial", "k": 1.5}, "k must be an integer"),
        ({"n_threads": 0}, "n_threads"),
        ({"n_threads": True}, "n_threads"),
        ({"progress": "no"}, "progress"),
        ({"early_exit": None}, "early_exit"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        halfspace_depth(DATA, **options)


def test_an_unknown_vector_path_is_named(monkeypatch):
    monkeypatch.setenv("DEPTHLIB_SIMD", "mmx")
    with pytest.raises(ValueError, match=r"DEPTHLIB_SIMD .* portable"):
        halfspace_depth(DATA)


@pytest.mark.parametrize(("cap", "expected"), [("1", 1), ("3,2", 3), ("64", 8), ("x", 8)])
def test_omp_num_threads_caps_the_default(monkeypatch, cap, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(scheduler, "_quota", lambda: 256)
    monkeypatch.setenv("OMP_NUM_THREADS", cap)
    assert default_threads() == expected


def test_a_cpu_quota_caps_the_default(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 8)
    monkeypatch.setattr(joblib, "cpu_count", lambda: 3)
    monkeypatch.setattr(scheduler, "_quota", scheduler._quota.__wrapped__)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert default_threads() == 3


def test_a_column_lost_in_rounding_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="Column 1 .* 12th digit") as caught:
        halfspace_depth(DATA * [1, 1e-14, 1] + 0.5)
    assert caught[0].filename == __file__
