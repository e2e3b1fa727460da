"""The L2 depth. Import its function from `depthlib` itself."""
