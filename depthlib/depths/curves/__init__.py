"""The depths of curves. Import their functions from `depthlib.functional`."""
