"""The longer figures of the notebooks, a module for each source."""
