"""The private helpers that the notebooks of earlier releases import, under their former names.

Users' copies of those notebooks must keep running, so these modules stay as they are. The
present notebooks import only public names.
"""

from depthlib._moved import keep_former_names
from depthlib.compendium._released import steps, timing_cells, timing_rules, timing_tables

__all__ = ["steps", "timing_cells", "timing_rules", "timing_tables"]

keep_former_names("depthlib.compendium", {f"_{name}": f"_released.{name}" for name in __all__})
