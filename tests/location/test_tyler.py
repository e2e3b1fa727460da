import numpy as np
import pandas as pd
import pytest

from depthlib import hettmansperger_randles, tyler_scatter
from depthlib.compendium import published
from depthlib.datasets import load_kangaroo

DATA = np.random.default_rng(0).standard_t(2, size=(40, 3))


def signs(data, centre, scatter):
    whitened = np.linalg.solve(np.linalg.cholesky(scatter), (data - centre).T).T
    return whitened / np.linalg.norm(whitened, axis=1, keepdims=True)


def test_both_defining_equations_hold():
    fit = hettmansperger_randles(DATA)
    units = signs(DATA, fit.location, fit.scatter)
    assert units.mean(axis=0) == pytest.approx(0, abs=1e-10)
    assert units.T @ units / 40 == pytest.approx(np.eye(3) / 3, abs=1e-10)
    assert tyler_scatter(DATA) == pytest.approx(fit.scatter) and np.trace(fit.scatter) > 2.999


def test_the_kangaroo_row_matches_the_slides():
    printed = published("kangaroo_medians").set_index("estimator").loc["Hettmansperger-Randles"]
    assert hettmansperger_randles(load_kangaroo()).location.round(1).tolist() == list(printed)


def test_affine_equivariance():
    matrix = np.array([[1e-7, 1e6, 0], [0, 3e6, 1], [2e-7, 0, 7]])
    moved = hettmansperger_randles(DATA @ matrix).location @ np.linalg.inv(matrix)
    assert moved == pytest.approx(hettmansperger_randles(DATA).location, abs=1e-9)


def test_an_observation_at_the_centre():
    units = signs(DATA[1:], DATA[0], tyler_scatter(DATA, center=DATA[0]))
    assert units.T @ units / 39 == pytest.approx(np.eye(3) / 3, abs=1e-10)
    assert (
        hettmansperger_randles(np.vstack([DATA, -DATA, [0, 0, 0]])).location.tolist() == [0] * 3
    )
    assert hettmansperger_randles(np.vstack([DATA, [DATA[0]] * 45])).location == pytest.approx(
        DATA[0]
    )


@pytest.mark.parametrize("seed", range(40))
def test_small_samples_converge(seed):
    """Their median is often an observation. A warning would fail the test."""
    data = np.random.default_rng(seed).normal(size=(9, 2))
    assert np.linalg.eigvalsh(hettmansperger_randles(data).scatter).min() > 0


def test_too_few_iterations_give_a_warning():
    with pytest.warns(RuntimeWarning, match="did not converge in 2"):
        tyler_scatter(DATA, max_iter=2)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (DATA[:3], "at least 4 rows"),
        (pd.DataFrame(DATA).assign(one=1), "column 'one' is constant"),
        (
            np.column_stack([DATA, DATA[:, 0] - DATA[:, 2]]),
            r"\[0, 2, 3\] are linearly dependent",
        ),
        (DATA * np.where(np.arange(40)[:, None] < 36, [1, 1, 0], 1), "one subspace"),
    ],
)
def test_singular_data_is_named(data, message):
    with pytest.raises(ValueError, match=message):
        hettmansperger_randles(data)
