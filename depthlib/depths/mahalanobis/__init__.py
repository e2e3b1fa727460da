"""The Mahalanobis depth. Import its function from `depthlib` itself."""
