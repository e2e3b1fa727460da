"""The simplicial depth. Import its function from `depthlib` itself."""
