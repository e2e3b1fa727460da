"""The lens depth. Import its function from `depthlib` itself."""
