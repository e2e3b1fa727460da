"""The convex hull peeling depth. Import its function from `depthlib` itself."""
