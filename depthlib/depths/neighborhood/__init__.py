"""The neighborhood depth. Import its function from `depthlib` itself."""
