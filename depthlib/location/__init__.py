"""Location and scatter, for the rest of the library. Users import from `depthlib` itself.

Every scatter is offered as a `Whitening`: it is fitted to the data once, and its `coordinates`
then map any points to where the data is round.

=================== ========================================================================
`euclidean_metric`  the user's own units
`scatter_metric`    the shape of Tyler's scatter, of the covariance, or of a given matrix
`covariance_metric` standard deviations from the mean
`mcd_metric`        the same, by the reweighted minimum covariance determinant
`RobustScales`      each column in its own robust scale; it exists for every table
`RobustWhitening`   Huber's scatter, with floors for ties; it exists for every table
=================== ========================================================================

The first four give a `Metric`, which is a whitening that also carries the rule for ties.
"""

from depthlib.location._capped import CappedScales
from depthlib.location._huber import RobustWhitening
from depthlib.location._mad import mad
from depthlib.location._metric import (
    Metric,
    check_scatter,
    covariance_metric,
    euclidean_metric,
    mcd_metric,
    scatter_metric,
)
from depthlib.location._pooled import shrunk_scatters
from depthlib.location._repeats import (
    KnownRows,
    RowSet,
    has_false_copies,
    sets_of_copies,
    without_copies,
    without_false_copies,
)
from depthlib.location._scales import RobustScales
from depthlib.location._spatial_median import least_distance_point
from depthlib.location._whitening import Whitening

__all__ = [
    "CappedScales",
    "KnownRows",
    "Metric",
    "RobustScales",
    "RobustWhitening",
    "RowSet",
    "Whitening",
    "check_scatter",
    "covariance_metric",
    "euclidean_metric",
    "has_false_copies",
    "least_distance_point",
    "mad",
    "mcd_metric",
    "scatter_metric",
    "sets_of_copies",
    "shrunk_scatters",
    "without_copies",
    "without_false_copies",
]
