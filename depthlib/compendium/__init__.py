"""What the notebooks use to record their work, and the runner behind `depthlib reproduce`."""

from depthlib.compendium._experiment import Experiment, published
from depthlib.compendium._timing import time_within

__all__ = ["Experiment", "published", "time_within"]
