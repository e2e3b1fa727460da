"""The spatial depth. Import its function from `depthlib` itself."""
