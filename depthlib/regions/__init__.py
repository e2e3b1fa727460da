"""The geometry that the regions of all depths share."""
