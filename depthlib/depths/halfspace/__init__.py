"""The halfspace depth. Import its functions from `depthlib` itself."""
