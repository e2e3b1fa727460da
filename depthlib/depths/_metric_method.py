"""What the depths that take the option `scatter` share."""

from __future__ import annotations

from numpy.typing import ArrayLike

from depthlib._checks.inputs import Sample
from depthlib.depths._method import Invariance, Method
from depthlib.location._metric import Metric, check_scatter, euclidean_metric, scatter_metric


class MetricMethod(Method):
    """A depth that rests on lengths or angles, which are Euclidean unless it has a scatter.

    Attributes
    ----------
    terms_in_fixed_metric : int or None
        Its `own_terms`. They hold only where the metric does not depend on the rows.
    """

    invariance: Invariance = "orthogonal"
    terms_in_fixed_metric: int | None = None

    def __init__(self, scatter: str | ArrayLike | None = None) -> None:
        check_scatter(scatter)
        self.scatter = scatter
        self._is_estimated = isinstance(scatter, str)
        if self._is_estimated:
            self.invariance = "affine"
        else:
            self.own_terms = self.terms_in_fixed_metric

    def fit_metric(self, sample: Sample) -> Metric:
        """Return the metric that the option `scatter` asks for."""
        if self.scatter is None:
            return euclidean_metric(sample)
        return scatter_metric(sample, self.scatter)

    def fewest_rows(self, d: int) -> int:
        return d + 1 if self._is_estimated else 2
