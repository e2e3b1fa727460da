"""Location and scale from the ranks of any depth. Import them from `depthlib` itself."""
