"""The Oja depth. Import its function from `depthlib` itself."""
