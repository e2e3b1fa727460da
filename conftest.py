"""What the tests share with the examples in the docstrings and the manual."""

from collections.abc import Iterator

import matplotlib.pyplot as plt
import pytest


@pytest.fixture(autouse=True)
def close_figures() -> Iterator[None]:
    """Close what a test has drawn, since matplotlib warns of many open figures."""
    yield
    plt.close("all")
