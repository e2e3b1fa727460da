"""Inference by depth. Import its functions from `depthlib` itself."""
