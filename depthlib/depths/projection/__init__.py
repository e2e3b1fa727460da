"""The projection depth. Import its function from `depthlib` itself."""
