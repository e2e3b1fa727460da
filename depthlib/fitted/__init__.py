"""The one object through which every depth is used. Import `Depth` from `depthlib` itself."""
