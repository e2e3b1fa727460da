"""Estimates of location and scatter. Import them from `depthlib` itself."""
