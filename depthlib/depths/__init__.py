"""The depths, one to a folder. Import their functions from `depthlib` itself."""
