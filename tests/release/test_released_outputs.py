"""Every public function and estimator still gives what release 0.2.0 gave."""

from pathlib import Path

import numpy as np
import pytest
from released_calls import CASES, output_of

STORED = np.load(Path(__file__).parents[1] / "stored/outputs_0_2_0.npz")
ENDS = np.cumsum(STORED["lengths"])[:-1]
OUTPUTS = dict(zip(STORED["cases"].tolist(), np.split(STORED["numbers"], ENDS), strict=True))
# The release searched a random sample of a tall table, so its scores followed the seed.
CORRECTED = {"find_outliers: 5,200 rows": 0.05}


@pytest.mark.parametrize("case", CASES)
def test_the_output_is_that_of_the_release(case):
    tolerance = CORRECTED.get(case, 1e-6)
    # The last two numbers of a plot are its limits, and the map now makes room for its cutoffs.
    kept = slice(-2 if case.startswith("outlier_map") else None)
    np.testing.assert_allclose(
        output_of(case)[kept], OUTPUTS[case][kept], rtol=tolerance, atol=1e-8
    )
