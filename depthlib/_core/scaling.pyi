import numpy as np
from numpy.typing import NDArray

from depthlib._checks.arrays import Matrix

TOP: int

def scale_data(data: Matrix) -> tuple[Matrix, NDArray[np.intc], Matrix, list[int]]: ...
def scale_points(points: Matrix, exponent: NDArray[np.intc]) -> Matrix: ...
