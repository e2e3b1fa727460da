"""The notebook own_data.ipynb of release 0.1.0 imports this, and its copies must still run."""

from depthlib.fitted._auto import exact_is_quick

__all__ = ["exact_is_quick"]
