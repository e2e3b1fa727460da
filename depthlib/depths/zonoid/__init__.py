"""The zonoid depth. Import its functions from `depthlib` itself."""
