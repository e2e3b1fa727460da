import numpy as np
from numpy.typing import NDArray

from depthlib._core.columns import Matrix

TOP: int

def scale_data(data: Matrix) -> tuple[Matrix, NDArray[np.intc], Matrix, list[int]]: ...
def scale_points(points: Matrix, exponent: NDArray[np.intc]) -> Matrix: ...
def all_finite(array: Matrix) -> bool: ...
