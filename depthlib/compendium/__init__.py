"""What notebooks use to record, count, judge and draw their work, and their runner."""

from depthlib.compendium import _released, drawings  # noqa: F401
from depthlib.compendium._enumeration import cone_signs
from depthlib.compendium._experiment import Experiment, published
from depthlib.compendium._judgement import judge_growth, judge_lead, judge_runs, slope
from depthlib.compendium._notebooks import read_parameters
from depthlib.compendium._step_counter import count_steps
from depthlib.compendium._timing import median_seconds, time_within

__all__ = [
    "Experiment",
    "cone_signs",
    "count_steps",
    "drawings",
    "judge_growth",
    "judge_lead",
    "judge_runs",
    "median_seconds",
    "published",
    "read_parameters",
    "slope",
    "time_within",
]
